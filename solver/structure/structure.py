"""What a drawing's bars, constraints and pins say of it, before anything is solved."""

from functools import cached_property

import numpy as np

from ..arrays import Mask
from ..framework.framework import Framework
from .graph import ConstraintGraph
from .ground import Ground
from .thin_links import ThinLink, find_thin_links


class Structure:
    """The rigid clusters and the pins' role. Each is worked out when it is first asked for.

    locked: The bars that keep their length: all of them, unless `free_bars_out`, as in a search.
    """

    def __init__(self, framework: Framework, *, free_bars_out: bool = False) -> None:
        self.framework = framework
        self.locked = ~(framework.free & free_bars_out)
        self.ground = Ground(ConstraintGraph(framework, self.locked))

    @cached_property
    def graph(self) -> ConstraintGraph:
        pivots = self.framework.pins.all(axis=1) & self.ground.supported
        return ConstraintGraph(self.framework, self.locked, np.flatnonzero(pivots).tolist())

    @cached_property
    def thin_links(self) -> list[ThinLink]:
        return find_thin_links(self.graph, self.framework.precision)

    @cached_property
    def pinned_still(self) -> Mask:
        """The joints that pins fix, and the rigid clusters that those fix in turn."""
        pins, ground = self.framework.pins, self.ground
        fixed = pins.all(axis=1) if ground.supported or ground.ambiguous else pins.any(axis=1)
        still = fixed.copy()
        for cluster in map(list, self.graph.clusters):
            still[cluster] |= fixed[cluster].sum() >= self.framework.dimension
        return still
