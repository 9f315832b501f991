"""Write the tree as URDF, and list in JSON the loops that URDF cannot close."""

import json
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, printable, xml_text
from ...solver.arrays import Floats, norms
from .inertia import Inertia
from .tree import MOTOR, SHORTEST_ROD, RobotLink, Tree, numbers

_GIMBAL_SHARE = 1e-6  # of a strut's mass: simulators refuse a moving link that has none


def urdf_text(tree: Tree, name: str) -> str:
    root = Element("robot", name=printable(name))
    # Or else MuJoCo merges the base, which the closures name, into the world.
    add(add(root, "mujoco"), "compiler", fusestatic="false", discardvisual="false")
    taken = {link.name for link in tree.links}
    for link in tree.links:
        element = add(root, "link", name=link.name)
        if link.inertia is not None:
            _add_inertial(element, link.inertia, link.origin)
        for start, end in tree.points[link.segments] - link.origin:
            if norms(end - start) > SHORTEST_ROD * tree.radius:
                _add_rod(element, start, end, tree.radius)
        if link.parent is not None:
            _add_joints(root, link, tree.links[link.parent], taken)
    return xml_text(root)


def closures_text(tree: Tree) -> str:
    def place(joint: int, number: int) -> dict[str, Any]:
        link = tree.links[number]
        return {"link": link.name, "point": (tree.points[joint] - link.origin).tolist()}

    closures = [
        {"joint": tree.names[joint], "ends": [place(joint, n), place(joint, tree.carriers[joint])]}
        for joint, n in tree.closures
    ]
    joints = {tree.names[joint]: place(joint, n) for joint, n in sorted(tree.carriers.items())}
    return json.dumps({"units": "m", "closures": closures, "joints": joints}, indent=2) + "\n"


def _add_joints(root: Element, link: RobotLink, parent: RobotLink, taken: set[str]) -> None:
    """Add a hinge for each of the link's axes, with a light gimbal link between each two."""
    above, offset = parent.name, link.origin - parent.origin
    for number, axis in enumerate(link.axes, 1):
        below = link.name
        if number < len(link.axes) and link.inertia is not None:
            below = f"{link.name} gimbal {number}"
            while below in taken:
                below += "'"
            taken.add(below)
            moments = _GIMBAL_SHARE * link.inertia.about(link.origin) * np.eye(3)
            light = Inertia(_GIMBAL_SHARE * link.inertia.mass, link.origin, moments)
            _add_inertial(add(root, "link", name=below), light, link.origin)
        name = MOTOR if link.driven and number == 1 else below
        joint = add(root, "joint", name=name, type="continuous")
        add(joint, "parent", link=above)
        add(joint, "child", link=below)
        add(joint, "origin", xyz=numbers(offset))
        add(joint, "axis", xyz=numbers(axis))
        above, offset = below, np.zeros(3)


def _add_inertial(element: Element, inertia: Inertia, origin: Floats) -> None:
    inertial = add(element, "inertial")
    add(inertial, "origin", xyz=numbers(inertia.centre - origin))
    add(inertial, "mass", value=inertia.mass)
    pairs = zip(*np.triu_indices(3), strict=True)
    add(inertial, "inertia", **{f"i{'xyz'[i]}{'xyz'[j]}": inertia.tensor[i, j] for i, j in pairs})


def _add_rod(element: Element, start: Floats, end: Floats, radius: float) -> None:
    x, y, z = end - start
    turn = numbers([0, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)])
    visual = add(element, "visual")
    add(visual, "origin", xyz=numbers((start + end) / 2), rpy=turn)
    add(add(visual, "geometry"), "cylinder", radius=radius, length=float(norms(end - start)))
