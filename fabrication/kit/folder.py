"""Put a kit's files in a folder, in place of those of an earlier kit and of nothing else."""

import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from ...formats.folders import replace_files, start_of
from ...formats.meshes import is_our_stl

LIST = "kit-files.txt"
CHECKSUMS = "kit-files.sha256"
_HEADING = "These files are the kit. The next kit that is written here replaces them."
_PLAIN_NAME = r"[\w-][\w.-]*"

# A kit up to 0.2.0 has no checksums, so its files are known by these names or by their STL header.
_FIXED_NAMES = re.compile(
    r"(parts|hubs)\.3mf|(parts|fit-test|sheet)\.(svg|dxf)|assembly\.svg|(materials|cut-list)\.csv"
)
# A kit of 0.1.0 has no list either, but its tables name its STL files.
_BESIDE_TABLE = {
    "materials.csv": ("parts.3mf", "assembly.svg", "parts.dxf", "parts.svg"),
    "cut-list.csv": ("parts.3mf", "assembly.svg"),
}
_TABLE_HEADER = "item,name,quantity,layer,length_mm,diameter_mm,grip_mm,file\n"


def replace_kit(
    folder: Path, files: Mapping[str, bytes | str]
) -> tuple[tuple[str, ...], list[str]]:
    """Write all the files or none. Return their names, and the earlier kit's that had to stay."""
    names = tuple(sorted([*files, LIST, CHECKSUMS]))
    contents = {
        name: content.encode() if isinstance(content, str) else content
        for name, content in {**files, LIST: "\n".join([_HEADING, *names, ""])}.items()
    }
    checksums = "".join(f"{_checksum(data)}  {name}\n" for name, data in sorted(contents.items()))
    unchanged, changed = _earlier_files(folder)
    replace_files(folder, {CHECKSUMS: checksums.encode()} | contents, unchanged, "kit")
    return names, [name for name in changed if name not in names]


def _earlier_files(folder: Path) -> tuple[list[str], list[str]]:
    """Return the earlier kit's files that are as it wrote them, lists first, and the others."""
    heading, *listed = _text(folder / LIST).splitlines() or [""]
    lists = [LIST] if heading == _HEADING else []
    if entries := re.findall(rf"(?m)^(\w{{64}})  ({_PLAIN_NAME})$", _text(folder / CHECKSUMS)):
        same = {
            name: _checksum(start_of(folder / name)) == checksum
            for checksum, name in entries
            if name != LIST and (folder / name).is_file()
        }
        return [CHECKSUMS, *lists, *filter(same.get, same)], [n for n in same if not same[n]]
    names = listed if lists else _named_by_tables(folder)
    return [*lists, *(name for name in names if _looks_like_ours(folder, name))], []


def _named_by_tables(folder: Path) -> list[str]:
    names = []
    for table, others in _BESIDE_TABLE.items():
        if (text := _text(folder / table)).startswith(_TABLE_HEADER):
            names += [table, *others, *re.findall(rf"(?m),({_PLAIN_NAME}\.stl)$", text)]
    return names


def _looks_like_ours(folder: Path, name: str) -> bool:
    if not re.fullmatch(_PLAIN_NAME, name) or not (folder / name).is_file():
        return False
    return bool(_FIXED_NAMES.fullmatch(name)) or is_our_stl(start_of(folder / name, 80))


def _checksum(content: bytes) -> str:
    return sha256(content).hexdigest()


def _text(path: Path) -> str:
    return start_of(path).decode("utf-8-sig", "replace").replace("\r\n", "\n")
