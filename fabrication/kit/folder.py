"""Put a kit's files in a folder, in place of those of an earlier kit and of nothing else."""

import re
from contextlib import suppress
from pathlib import Path

from ...formats.writing import staged_folder

LIST = "kit-files.txt"
_HEADING = "These files are the kit. The next kit that is written here replaces them."
# The first release wrote no list, but its tables name its STL files.
_FIRST_RELEASE = {
    "materials.csv": ("parts.3mf", "assembly.svg", "parts.dxf", "parts.svg"),
    "cut-list.csv": ("parts.3mf", "assembly.svg"),
}
_FIRST_HEADER = "item,name,quantity,layer,length_mm,diameter_mm,grip_mm,file\n"


def replace_kit(folder: Path, files: dict[str, bytes | str]) -> tuple[tuple[str, ...], list[str]]:
    """Write all the files or none. Return their names, and any old ones that had to stay."""
    earlier, names = _earlier_files(folder), tuple(sorted([*files, LIST]))
    with staged_folder(folder) as scratch:
        for name, content in (files | {LIST: "\n".join([_HEADING, *names, ""])}).items():
            (scratch / name).write_bytes(content.encode() if isinstance(content, str) else content)
    stuck = []
    for name in sorted(earlier - set(names)):
        path = folder / name
        try:
            # Where case does not matter, an old name may now be that of a new file.
            if path.is_file() and not any(path.samefile(folder / new) for new in names):
                path.unlink()
        except OSError:
            stuck.append(name)
    return names, stuck


def _earlier_files(folder: Path) -> set[str]:
    heading, *names = _text(folder / LIST).splitlines() or [""]
    if heading == _HEADING:
        return {name for name in names if re.fullmatch(r"[\w-][\w.-]*", name)}
    found: set[str] = set()
    for table, others in _FIRST_RELEASE.items():
        if (text := _text(folder / table)).startswith(_FIRST_HEADER):
            solids = re.findall(r",((?:part|spacer)-[\w.-]+\.stl)$", text, re.MULTILINE)
            found |= {table, *others, *solids}
    return found


def _text(path: Path) -> str:
    with suppress(OSError, ValueError):
        if path.is_file():
            return path.read_text(encoding="utf-8-sig")
    return ""
