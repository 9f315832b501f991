"""The one place at which every command asks what machine a drawing shows."""

from functools import cached_property

import numpy as np

from ..framework.framework import Framework
from .graph import ConstraintGraph
from .ground import Ground
from .thin_links import ThinLink, find_thin_links


class Structure:
    """The links and the ground of a framework. Each is worked out when it is first asked for.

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
