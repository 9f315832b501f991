"""Write the tree as MJCF, with settings under which MuJoCo keeps the bars' lengths true."""

from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, printable, xml_text
from ...solver.arrays import norms
from .tree import MOTOR, SHORTEST_ROD, RobotLink, Tree, numbers

# A closure's gap, in bar lengths, goes as (crank speed × timestep)² at any size and mass.
_TIMESTEP = 1e-4
_STIFFEST = {"solref": numbers([2 * _TIMESTEP, 1]), "solimp": "0.9999 0.9999 0.001"}
_MOTOR_LAG = 5e-3  # seconds
_ROTOR = 2.0  # times the inertia that the parts would have, all at the far end of the framework
_DAMPING = 5.0  # per second: enough to settle what the crank leaves free


def mjcf_text(tree: Tree, name: str) -> str:
    root = Element("mujoco", model=printable(name))
    add(root, "compiler", angle="radian", inertiafromgeom="false")
    add(root, "option", timestep=_TIMESTEP, integrator="implicitfast", tolerance=1e-12)
    extent = float(norms(np.ptp(tree.points, axis=0)))
    add(root, "statistic", extent=1.5 * extent, center=numbers(tree.points.mean(axis=0)))
    defaults = add(root, "default")
    add(defaults, "geom", type="capsule", size=tree.radius, contype=0, conaffinity=0)
    add(defaults, "site", size=1.5 * tree.radius, rgba="0.9 0.5 0.1 1")
    add(defaults, "equality", **_STIFFEST)

    # A rotor that outweighs the load keeps the speed even, with a gain that the timestep can bear.
    rotor = _ROTOR * extent**2 * sum(link.inertia.mass for link in tree.links if link.inertia)
    world = add(root, "worldbody")
    bodies: list[Element] = []
    for link in tree.links:
        if link.parent is None:
            body = add(world, "body", name=link.name)
        else:
            offset = link.origin - tree.links[link.parent].origin
            body = add(bodies[link.parent], "body", name=link.name, pos=numbers(offset))
        _add_part(body, link, tree, rotor)
        bodies.append(body)
    for joint, number in sorted(tree.carriers.items()):
        place = numbers(tree.points[joint] - tree.links[number].origin)
        add(bodies[number], "site", name=tree.names[joint], pos=place)

    equality = add(root, "equality")
    for joint, number in tree.closures:
        link, carrier = tree.links[number], tree.links[tree.carriers[joint]]
        anchor = numbers(tree.points[joint] - link.origin)
        add(equality, "connect", body1=link.name, body2=carrier.name, anchor=anchor)
    if tree.crank is not None:
        add(add(root, "actuator"), "velocity", name=MOTOR, joint=MOTOR, kv=rotor / _MOTOR_LAG)
    return xml_text(root)


def _add_part(body: Element, link: RobotLink, tree: Tree, rotor: float) -> None:
    if (inertia := link.inertia) is None:
        return
    moments = numbers(inertia.tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
    centre = numbers(inertia.centre - link.origin)
    add(body, "inertial", pos=centre, mass=inertia.mass, fullinertia=moments)
    damping, axes = _DAMPING * inertia.about(link.origin), link.axes
    if link.driven:
        motor = add(body, "joint", name=MOTOR, type="hinge", axis=numbers(axes[0]), armature=rotor)
        if tree.crank and tree.crank.stops:
            motor.set("limited", "true")
            motor.set("range", numbers(tree.crank.stops))
            motor.attrib |= {f"{name}limit": value for name, value in _STIFFEST.items()}
        axes = axes[1:]
    if len(axes) == 3:
        add(body, "joint", name=link.name, type="ball", damping=damping)
    elif len(axes):
        add(body, "joint", name=link.name, type="hinge", axis=numbers(axes[0]), damping=damping)
    for ends in tree.points[link.segments] - link.origin:
        if norms(ends[1] - ends[0]) > SHORTEST_ROD * tree.radius:
            add(body, "geom", fromto=numbers(ends.ravel()))
