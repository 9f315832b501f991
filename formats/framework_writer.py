"""Write the framework file, laid out so that a person can read and edit it."""

import json
from typing import Any

import numpy as np

from ..solver.constraints.table import entry_of
from ..solver.framework.framework import AXES, Framework
from .framework_file import VERSION
from .precision import precision_to_write


def render(framework: Framework) -> str:
    """Return the file's text, with one joint or bar on each line."""
    names = framework.names
    joints = zip(names, framework.joints.tolist(), strict=True)
    fields = [f'"format": "saddleflex", "version": {VERSION}']
    if framework.units:
        fields.append(f'"units": {_json(framework.units)}')
    if (precision := precision_to_write(framework)) is not None:
        fields.append(f'"precision": {_json(precision)}')
    fields.append(_block("joints", "{}", [f"{_json(name)}: {_json(at)}" for name, at in joints]))
    bars = [_json(_bar_entry(framework, bar)) for bar in range(len(framework.bars))]
    fields.append(_block("bars", "[]", bars))
    if framework.pins.any():
        pins = {
            names[joint]: "".join(AXES[axis] for axis in np.flatnonzero(framework.pins[joint]))
            for joint in np.flatnonzero(framework.pins.any(axis=1))
        }
        fields.append(f'"pins": {_json(pins)}')
    if framework.supports:
        fields.append('"supports": true')
    if framework.lattice is not None:
        fields.append(f'"lattice": {_json(framework.lattice.tolist())}')
    if framework.free_lattice:
        fields.append('"free_lattice": true')
    if framework.constraints:
        entries = [_json(entry_of(constraint, names)) for constraint in framework.constraints]
        fields.append(_block("constraints", "[]", entries))
    if framework.faces:
        faces = [_json([names[joint] for joint in face]) for face in framework.faces]
        fields.append(_block("faces", "[]", faces))
    return "{\n  " + ",\n  ".join(fields) + "\n}\n"


def _bar_entry(framework: Framework, bar: int) -> Any:
    ends = [framework.names[joint] for joint in framework.bars[bar]]
    fields: dict[str, Any] = {}
    if framework.bar_names[bar]:
        fields["name"] = framework.bar_names[bar]
    if not np.isnan(framework.given_lengths[bar]):
        fields["length"] = float(framework.given_lengths[bar])
    if framework.cells[bar].any():
        fields["cell"] = framework.cells[bar].tolist()
    if framework.free[bar]:
        fields["free"] = True
    if framework.weights[bar] != 1:
        fields["weight"] = float(framework.weights[bar])
    if framework.creases[bar]:
        fields["crease"] = framework.creases[bar]
    return {"joints": ends} | fields if fields else ends


def _block(key: str, brackets: str, lines: list[str]) -> str:
    return f'"{key}": {brackets[0]}\n    ' + ",\n    ".join(lines) + f"\n  {brackets[1]}"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
