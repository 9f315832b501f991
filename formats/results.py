"""Turn search results into JSON fields and into framework files."""

import re
import warnings
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.rigidity.analysis import analyze
from ..solver.search.results import Kind, SingularConfiguration
from ..solver.wording import listing
from .files import FileWarning
from .folders import replace_files, start_of
from .framework_file import parse
from .framework_writer import render
from .precision import keeping_precision

_NAME = re.compile(rf"\d+-({'|'.join(Kind)})\.json")


def result_fields(result: SingularConfiguration) -> dict[str, Any]:
    plain = ("kind", "index", "design", "certified", "radius", "distance", "unfolded", "note")
    return {name: getattr(result, name) for name in plain} | {
        "free_lengths": result.free_lengths.tolist(),
        "joints": dict(zip(result._drawing.names, result.joints.tolist(), strict=True)),
        "stress": result.stress.tolist(),
        "loose_joints": list(result.loose_joints),
        "lattice": None if result.lattice is None else result.lattice.tolist(),
    }


def save_results(
    results: Sequence[SingularConfiguration], drawing: Framework, folder: Path, source: Path
) -> list[Path]:
    """Write a framework file for each result, in place of those of an earlier search.

    Their names sort in the list's order. The `source`, which was searched, is never replaced.
    """
    digits = max(2, len(str(len(results))))
    texts = (render(keeping_precision(result.framework, drawing)) for result in results)
    files = {
        f"{number:0{digits}}-{result.kind}.json": _with_checksum(text).encode()
        for number, (result, text) in enumerate(zip(results, texts, strict=True), 1)
    }
    alike = [path for path in sorted(folder.glob("*.json")) if _NAME.fullmatch(path.name)]
    if any(path.is_file() and path.samefile(source) for path in alike):
        raise InputError(
            f"Saving in {folder} would replace {source.name}, the file that is searched.",
            "Give --save another folder.",
        )
    replace_files(folder, files, [path.name for path in alike if _is_as_saved(path)], "search")
    if kept := listing((p.name for p in alike if p.name not in files and p.exists()), 3):
        warnings.warn(f"Kept what you changed of an earlier search: {kept}.", FileWarning, 2)
    return [folder / name for name in files]


def _with_checksum(text: str) -> str:
    checksum = sha256(text.encode()).hexdigest()[:16]
    return text.removesuffix("\n}\n") + f',\n  "checksum": "{checksum}"\n}}\n'


def _is_as_saved(path: Path) -> bool:
    """Say whether the file is as a search wrote it."""
    text = start_of(path).decode(errors="replace").replace("\r\n", "\n")
    content, has_checksum, _ = text.rpartition(',\n  "checksum": ')
    if has_checksum:
        return _with_checksum(content + "\n}\n") == text
    # Up to 0.2.0 a result has no checksum, but it has our layout and is singular to all its digits.
    try:
        framework = parse(text, path.name)
        return render(framework) == text and analyze(framework.replace(precision=0.0)).stresses > 0
    except InputError:
        return False
