"""Turn search results into JSON fields and into framework files."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..solver.framework.framework import Framework
from ..solver.search.results import Kind, SingularConfiguration
from ..solver.wording import listing
from .files import FileWarning
from .framework_writer import render
from .precision import keeping_precision
from .writing import staged_folder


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
    results: Sequence[SingularConfiguration], drawing: Framework, folder: Path
) -> list[Path]:
    """Write a framework file for each result, named so that they sort in the list's order."""
    digits = max(2, len(str(len(results))))
    names = [f"{n + 1:0{digits}}-{result.kind}.json" for n, result in enumerate(results)]
    with staged_folder(folder) as scratch:
        for name, result in zip(names, results, strict=True):
            text = render(keeping_precision(result.framework, drawing))
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
    pattern = re.compile(rf"\d+-({'|'.join(Kind)})\.json")
    others = (path.name for path in sorted(folder.iterdir()) if path.name not in names)
    if earlier := listing(filter(pattern.fullmatch, others), 3):
        warnings.warn(f"{folder} also holds {earlier}, from an earlier search.", FileWarning, 2)
    return [folder / name for name in names]
