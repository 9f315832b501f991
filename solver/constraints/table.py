"""Constraints other than bars and pins, as the user states them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..wording import listing
from .kind import Constraint

# For each type: the keys that name its joints, with how many each takes (None for a single name).
JOINT_KEYS: dict[str, dict[str, int | None]] = {
    "on-line": {"joint": None, "line": 2},
    "on-plane": {"joint": None, "plane": 3},
    "angle": {"joints": 3},
    "panel": {"joints": -3},  # three or more
}


def entry_of(constraint: Constraint, names: Sequence[Any]) -> dict[str, Any]:
    """As the framework file has it."""
    named = [names[joint] for joint in constraint.joints]
    fields: dict[str, Any] = {"type": constraint.type}
    for key, count in JOINT_KEYS[constraint.type].items():
        fields[key] = named.pop(0) if count is None else named
    return fields if constraint.degrees is None else fields | {"degrees": constraint.degrees}


def label_of(constraint: Constraint, names: Sequence[str]) -> str:
    joints = listing(names[joint] for joint in constraint.joints)
    return f"the {constraint.type} constraint at {joints}"


def constraint_from(entry: Any, joint_index: Callable[[Any], int], dimension: int) -> Constraint:
    """Check a constraint given in the file's form, its joints by name or number."""
    if isinstance(entry, Constraint):
        entry = entry_of(entry, range(max(entry.joints) + 1))
    kind = entry.get("type") if isinstance(entry, Mapping) else None
    if not isinstance(kind, str) or kind not in JOINT_KEYS:
        raise InputError(f"There is no constraint type {kind!r}.", f"Use {listing(JOINT_KEYS)}.")
    known = ["type", *JOINT_KEYS[kind], *["degrees"] * (kind == "angle")]
    if unknown := [key for key in entry if key not in known]:
        raise InputError(
            f'The {kind} constraint has no key "{unknown[0]}".', f"Use {listing(known)}."
        )
    joints = [joint_index(name) for name in _joint_names(kind, entry)]
    if len(set(joints)) < len(joints):
        raise InputError(
            f"The {kind} constraint names a joint twice.", "Give different joints.", joints
        )
    if kind == "on-plane" and dimension == 2:
        raise InputError(
            "An on-plane constraint needs a framework in space.",
            "Use on-line in the plane.",
            joints,
        )
    degrees = entry.get("degrees")
    number = isinstance(degrees, int | float) and not isinstance(degrees, bool)
    if degrees is not None and not (number and 0 < degrees < 180):
        raise InputError(
            f"The angle is {degrees!r} degrees.",
            "Give a number between 0 and 180; for a straight angle use on-line.",
            joints,
        )
    return Constraint(kind, tuple(joints), degrees and float(degrees))


def _joint_names(kind: str, entry: Mapping[str, Any]) -> list[Any]:
    names = []
    for key, count in JOINT_KEYS[kind].items():
        value = entry.get(key)
        if count is None and value is not None:
            names.append(value)
        elif (
            count
            and isinstance(value, list | tuple)
            and (len(value) == count or len(value) >= -count > 0)
        ):
            names += value
        else:
            wanted = (
                "a joint" if count is None else f"{abs(count)} joints" + " or more" * (count < 0)
            )
            raise InputError(f'The {kind} constraint has no proper "{key}".', f"Give it {wanted}.")
    return names
