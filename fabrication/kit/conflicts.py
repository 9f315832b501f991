"""Find the parts and pins that would collide in one layer, and how soon in the motion."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...solver.arrays import Floats, Ints
from ...solver.steps import Progress, Steps
from ..mechanism import Mechanism
from ..options import Sizes
from .sweep import Way, first_contacts


@dataclass(frozen=True, eq=False)
class Conflicts:
    """This lists the pairs of things that would collide if they shared a layer.

    A thing is a body or a pin, and the bodies are numbered first. A pin fills every layer from its
    lowest body to its highest.

    pins: for each pin, its joint and the bodies on it.
    pairs: the two things in each conflict.
    spacing: for each pair, by how many layers one thing must lie above the other.
    onsets: for each pair and each `Way`, how far the motion goes before the two would collide.
    """

    body_count: int
    pins: list[tuple[int, list[int]]]
    pairs: Ints
    spacing: Ints
    onsets: Floats


def conflict_steps(mechanism: Mechanism, ways: list[Way], sizes: Sizes) -> Steps[Conflicts]:
    bodies = mechanism.bodies
    on_joint = [
        (joint, [number for number, body in enumerate(bodies) if joint in body.joints])
        for joint in range(len(mechanism.framework.joints))
    ]
    pins = [(joint, held) for joint, held in on_joint if len(held) > 1]
    shapes = [body.segments for body in bodies] + [np.array([[joint] * 2]) for joint, _ in pins]
    radii = [sizes.width / 2] * len(bodies) + [sizes.spacer / 2] * len(pins)
    joined = {(body, len(bodies) + pin) for pin, (_, held) in enumerate(pins) for body in held}
    pairs = [pair for pair in combinations(range(len(shapes)), 2) if pair not in joined]
    rows = [
        (number, *one, *other, radii[a] + radii[b] + sizes.clearance)
        for number, (a, b) in enumerate(pairs)
        for one in shapes[a]
        for other in shapes[b]
    ]
    table = np.array(rows, dtype=float).reshape(-1, 6)
    owners, ends = table[:, 0].astype(int), table[:, 1:5].astype(int)
    onsets = np.full((len(pairs), len(ways)), np.inf)
    for number, way in enumerate(ways):
        yield Progress(number / len(ways), "Sweeping the motion for collisions")
        np.minimum.at(
            onsets[:, number], owners, first_contacts(way, ends[:, :2], ends[:, 2:], table[:, 5])
        )
    things = np.array(pairs, dtype=int).reshape(-1, 2)
    # The heads of two pins would meet in the gap between neighbouring layers.
    spacing = np.where((things[:, 0] >= len(bodies)) & (sizes.gap > 0), 2, 1)
    real = np.isfinite(onsets).any(axis=1)
    return Conflicts(len(bodies), pins, things[real], spacing[real], onsets[real])
