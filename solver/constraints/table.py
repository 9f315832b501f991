"""The table of the kinds of constraint, and their entries in a framework file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..wording import listing
from .angle import Angle
from .guide import OnLine, OnPlane
from .kind import AtLeast, Constraint, ConstraintKind, Exactly, JointCount, OneJoint
from .panel import Panel

KINDS: dict[str, ConstraintKind] = {k.name: k for k in (OnLine(), OnPlane(), Angle(), Panel())}


def kind_of(constraint: Constraint) -> ConstraintKind:
    return KINDS[constraint.type]


def mention_of(constraint: Constraint, names: Sequence[str]) -> str:
    """Return the words by which an error message refers to the constraint."""
    joints = listing(names[joint] for joint in constraint.joints)
    return f"the {constraint.type} constraint at {joints}"


def entry_of(constraint: Constraint, names: Sequence[Any]) -> dict[str, Any]:
    """Return the constraint as a framework file holds it."""
    named = [names[joint] for joint in constraint.joints]
    fields: dict[str, Any] = {"type": constraint.type}
    keys = _kind_named(constraint.type).keys
    for number, (key, count) in enumerate(keys.items(), start=1):
        if isinstance(count, OneJoint):
            fields[key] = named.pop(0) if named else None
        else:
            taken = len(named) if number == len(keys) else count.joints
            fields[key], named = named[:taken], named[taken:]
    return fields if constraint.degrees is None else fields | {"degrees": constraint.degrees}


def constraint_from(entry: Any, joint_index: Callable[[Any], int], dimension: int) -> Constraint:
    """Check a constraint that is given as in a framework file, its joints by name or number."""
    if isinstance(entry, Constraint):
        entry = entry_of(entry, range(max(entry.joints, default=0) + 1))
    kind = _kind_named(entry.get("type") if isinstance(entry, Mapping) else None)
    known = ["type", *kind.keys, *["degrees"] * kind.has_degrees]
    if unknown := [key for key in entry if key not in known]:
        raise InputError(
            f'The {kind.name} constraint has no key "{unknown[0]}".', f"Use {listing(known)}."
        )
    names = [name for key in kind.keys for name in _joint_names(kind, key, entry.get(key))]
    joints = [joint_index(name) for name in names]
    if len(set(joints)) < len(joints):
        raise InputError(
            f"The {kind.name} constraint names a joint twice.", "Give different joints.", joints
        )
    if kind.planar_remedy and dimension == 2:
        cause = f"The {kind.name} constraint needs a framework in space."
        raise InputError(cause, kind.planar_remedy, joints)
    degrees = entry.get("degrees")
    number = isinstance(degrees, int | float) and not isinstance(degrees, bool)
    if degrees is not None and not (number and 0 < degrees < 180):
        raise InputError(
            f"The angle is {degrees!r} degrees.",
            "Give a number between 0 and 180; for a straight angle use on-line.",
            joints,
        )
    return Constraint(kind.name, tuple(joints), degrees and float(degrees))


def _kind_named(name: Any) -> ConstraintKind:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"There is no constraint type {name!r}.", f"Use {listing(KINDS)}.")
    return KINDS[name]


def _joint_names(kind: ConstraintKind, key: str, value: Any) -> Sequence[Any]:
    count: JointCount = kind.keys[key]
    given = len(value) if isinstance(value, list | tuple) else 0
    match count:
        case OneJoint():
            proper, wanted, value = value is not None, "a joint", [value]
        case Exactly(joints):
            proper, wanted = given == joints, f"{joints} joints"
        case AtLeast(joints):
            proper, wanted = given >= joints, f"{joints} joints or more"
    if not proper:
        raise InputError(f'The {kind.name} constraint has no proper "{key}".', f"Give it {wanted}.")
    return value
