"""To and from PyRigi's frameworks, which hold the joints and bars alone."""

from typing import Any

from ..solver.errors import InputError
from ..solver.framework.framework import Framework, beyond_bars, check_framework
from ..solver.rigidity.analysis import analyze


def to_pyrigi(framework: Framework) -> Any:
    """The drawing, closed to its given lengths, with the joints' names as vertices."""
    check_framework(framework)
    if lost := beyond_bars(framework):
        raise InputError(f"PyRigi cannot hold {lost}.", "Convert one of bars alone.")
    try:
        import pyrigi
    except ImportError:
        raise InputError("PyRigi is not installed.", "Run `pip install pyrigi`.") from None
    names = framework.names
    edges = [(names[first], names[second]) for first, second in framework.bars]
    graph = pyrigi.Graph.from_vertices_and_edges(list(names), edges)
    return pyrigi.Framework(
        graph, dict(zip(names, analyze(framework).joints.tolist(), strict=True))
    )


def from_pyrigi(other: Any) -> Framework:
    """A framework with the same joints and bars, none of them free or pinned."""
    try:
        places, graph = other.realization(as_points=True, numerical=True), other.graph
    except (AttributeError, TypeError):
        raise InputError(
            f"This {type(other).__name__} is no framework with numbers for coordinates.",
            "Give a pyrigi.Framework.",
        ) from None
    numbers = {vertex: number for number, vertex in enumerate(graph.nodes)}
    return Framework(
        [places[vertex] for vertex in numbers],
        [(numbers[first], numbers[second]) for first, second in graph.edges],
        names=[str(vertex) for vertex in numbers],
    )
