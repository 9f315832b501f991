"""Write the tree as MJCF, with settings under which MuJoCo keeps the bars' lengths true."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, printable, xml_text
from .actuators import Actuator
from .inertia import METRES_PER_MM, Inertia
from .tree import KinematicTree, RobotLink, numbers

# A closure's gap, in bar lengths, goes as (crank speed × timestep)² at any size and mass.
_TIMESTEP = 1e-4
_STIFFEST = {"solref": numbers([2 * _TIMESTEP, 1]), "solimp": "0.9999 0.9999 0.001"}
_MOTOR_LAG = 5e-3  # seconds
_ROTOR = 2.0  # times the inertia that the parts would have, all at the far end of the framework
_PISTON = 50.0  # times the mass of the parts, which a toggle moves much faster than its slider
_SAG = 2e-4  # rad/s, by which the weight of the parts may turn a motor that is held
_GRAVITY = 9.81
_DAMPING = 5.0  # per second: enough to settle what the crank leaves free


def mjcf_text(tree: KinematicTree, name: str, speeds: Sequence[float] = ()) -> str:
    """Return the model. If `speeds` are given, a keyframe holds them as the motors' controls."""
    root = Element("mujoco", model=printable(name))
    add(root, "compiler", angle="radian", inertiafromgeom="false")
    add(root, "option", timestep=_TIMESTEP, integrator="implicitfast", tolerance=1e-12)
    add(root, "statistic", extent=1.5 * tree.extent, center=numbers(tree.points.mean(axis=0)))
    defaults = add(root, "default")
    add(defaults, "geom", type="capsule", size=tree.radius, contype=0, conaffinity=0)
    add(defaults, "site", size=1.5 * tree.radius, rgba="0.9 0.5 0.1 1")
    add(defaults, "equality", **_STIFFEST)

    scale = numbers([METRES_PER_MM] * 3)
    if files := [file for link in tree.links for file in link.meshes]:
        assets = add(root, "asset")
        for file in files:
            add(assets, "mesh", name=file, file=file, scale=scale)
    world = add(root, "worldbody")
    bodies: list[Element] = []
    for link in tree.links:
        if link.parent is None:
            body = add(world, "body", name=link.name)
        else:
            offset = link.origin - tree.links[link.parent].origin
            body = add(bodies[link.parent], "body", name=link.name, pos=numbers(offset))
        _add_part(body, link, tree)
        bodies.append(body)
    for joint, number in sorted(tree.owners.items()):
        place = numbers(tree.points[joint] - tree.links[number].origin)
        add(bodies[number], "site", name=tree.names[joint], pos=place)

    equality = add(root, "equality")
    for joint, number in tree.closures:
        link, owner = tree.links[number], tree.links[tree.owners[joint]]
        anchor = numbers(tree.points[joint] - link.origin)
        add(equality, "connect", body1=link.name, body2=owner.name, anchor=anchor)
    section = add(root, "actuator") if tree.actuators else root
    for actuator in tree.actuators:
        name, gain = printable(actuator.name), _rotor(tree, actuator) / _MOTOR_LAG
        add(section, "velocity", name=name, joint=name, kv=gain)
    if len(speeds):
        add(add(root, "keyframe"), "key", name="drive", ctrl=numbers(speeds))
    return xml_text(root)


def _rotor(tree: KinematicTree, actuator: Actuator) -> float:
    """A rotor that outweighs the load keeps the speed even, at a gain that the timestep bears."""
    upright = np.ptp(tree.points[:, 2]) > 0
    against_weight = upright * _GRAVITY * _MOTOR_LAG / _SAG / tree.extent
    if actuator.rotary:
        return tree.mass * tree.extent**2 * max(_ROTOR, against_weight)
    return tree.mass * max(_PISTON, against_weight)


def _add_part(body: Element, link: RobotLink, tree: KinematicTree) -> None:
    if inertia := link.inertia:
        moments = numbers(inertia.tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
        centre = numbers(inertia.centre - link.origin)
        add(body, "inertial", pos=centre, mass=inertia.mass, fullinertia=moments)
        _add_joints(body, link, tree, inertia)
    for file in link.meshes:
        add(body, "geom", type="mesh", mesh=file, pos=numbers(-link.origin))
    for ends in tree.rods(link):
        add(body, "geom", fromto=numbers(ends.ravel()))


def _add_joints(body: Element, link: RobotLink, tree: KinematicTree, inertia: Inertia) -> None:
    if len(link.axes) == 3 and link.axes[0].actuator is None:
        damping = _DAMPING * inertia.about(link.origin)
        add(body, "joint", name=link.name, type="ball", damping=damping)
        return
    name = {"name": link.name}  # for the first joint that has no actuator
    for axis in link.axes:
        kind = "slide" if axis.slides else "hinge"
        joint = add(body, "joint", type=kind, axis=numbers(axis.direction))
        if (actuator := axis.actuator) is None:
            load = inertia.mass if axis.slides else inertia.about(link.origin)
            joint.attrib |= {"damping": numbers([_DAMPING * load]), **name}
            name = {}
            continue
        joint.attrib |= {
            "name": printable(actuator.name),
            "armature": numbers([_rotor(tree, actuator)]),
        }
        if actuator.stops:
            joint.attrib |= {"limited": "true", "range": numbers(actuator.stops)}
            joint.attrib |= {f"{key}limit": value for key, value in _STIFFEST.items()}
