"""Write the tree as URDF, and list in JSON the loops that URDF cannot close."""

import json
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, printable, xml_text
from ...solver.arrays import Floats, norms
from .inertia import METRES_PER_MM, Inertia
from .tree import Axis, KinematicTree, RobotLink, claim, numbers

# Simulators refuse a moving link with no mass, and Gazebo's converter drops one of 1e-6 kg or less.
_LEAST_MASS = 2e-6
_NO_LIMIT = 1e3  # newtons and metres a second; URDF demands a limit for a slider


def urdf_text(tree: KinematicTree, name: str) -> str:
    root = Element("robot", name=printable(name))
    # Or else MuJoCo merges the base, which the closures name, into the world.
    add(add(root, "mujoco"), "compiler", fusestatic="false", discardvisual="false")
    taken = {link.name for link in tree.links} | {
        printable(actuator.name) for actuator in tree.actuators
    }
    for link in tree.links:
        element = add(root, "link", name=link.name)
        _add_inertial(element, link.inertia or _light(link, tree), link.origin)
        for file in link.meshes:
            visual = add(element, "visual")
            add(visual, "origin", xyz=numbers(-link.origin))
            add(add(visual, "geometry"), "mesh", filename=file, scale=numbers([METRES_PER_MM] * 3))
        for start, end in tree.rods(link):
            _add_rod(element, start, end, tree.radius)
        if link.parent is not None:
            _add_joints(root, link, tree.links[link.parent], tree, taken)
    return xml_text(root)


def closures_text(tree: KinematicTree) -> str:
    def place(joint: int, number: int) -> dict[str, Any]:
        link = tree.links[number]
        return {"link": link.name, "point": (tree.points[joint] - link.origin).tolist()}

    closures = [
        {"joint": tree.names[joint], "ends": [place(joint, n), place(joint, tree.owners[joint])]}
        for joint, n in tree.closures
    ]
    joints = {tree.names[joint]: place(joint, n) for joint, n in sorted(tree.owners.items())}
    return json.dumps({"units": "m", "closures": closures, "joints": joints}, indent=2) + "\n"


def is_closures_file(content: bytes) -> bool:
    return content.startswith(b'{\n  "units": "m",\n  "closures": [')


def _add_joints(
    root: Element, link: RobotLink, parent: RobotLink, tree: KinematicTree, taken: set[str]
) -> None:
    """Add a joint for each of the link's axes, with a light gimbal link between each two."""
    above, offset = parent.name, link.origin - parent.origin
    for number, axis in enumerate(link.axes, 1):
        below = link.name
        if number < len(link.axes):
            below = claim(f"{link.name} gimbal {number}", taken)
            _add_inertial(add(root, "link", name=below), _light(link, tree), link.origin)
        # To Gazebo, links and joints share one set of names.
        name = printable(axis.actuator.name) if axis.actuator else claim(f"{below}_joint", taken)
        joint = add(root, "joint", name=name, type="prismatic" if axis.slides else "continuous")
        add(joint, "parent", link=above)
        add(joint, "child", link=below)
        add(joint, "origin", xyz=numbers(offset))
        add(joint, "axis", xyz=numbers(axis.direction))
        if axis.slides:
            _add_limit(joint, axis, tree)
        above, offset = below, np.zeros(3)


def _add_limit(joint: Element, axis: Axis, tree: KinematicTree) -> None:
    rods = (norms(np.diff(tree.points[link.segments], axis=1)).sum() for link in tree.links)
    beyond_reach = tree.extent + float(sum(rods))
    lower, upper = (axis.actuator and axis.actuator.stops) or (-beyond_reach, beyond_reach)
    add(joint, "limit", lower=lower, upper=upper, effort=_NO_LIMIT, velocity=_NO_LIMIT)


def _light(link: RobotLink, tree: KinematicTree) -> Inertia:
    return Inertia(_LEAST_MASS, link.origin, _LEAST_MASS * tree.radius**2 * np.eye(3))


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
