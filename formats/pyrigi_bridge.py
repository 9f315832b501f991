"""Convert to and from PyRigi's frameworks, which hold only joints and bars."""

from typing import Any

from ..solver.errors import InputError
from ..solver.framework.framework import Framework, beyond_bars, check_framework
from ..solver.rigidity.analysis import analyze


def to_pyrigi(framework: Framework) -> Any:
    """Convert a framework for PyRigi, which must be installed.

    Args:
        framework: A framework with no constraints and no lattice. Its pins and the marks on its
            free bars are dropped.

    Returns:
        A `pyrigi.Framework` whose vertices are the joints' names. Where bars have given lengths,
        the joints are first moved so that those lengths hold.

    Example:
        >>> import saddleflex
        >>> triangle = saddleflex.Framework([[0, 0], [4, 0], [0, 3]], [(0, 1), (1, 2), (2, 0)])
        >>> saddleflex.to_pyrigi(triangle).graph.vertex_list()
        ['A', 'B', 'C']
    """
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
    """Convert a framework from PyRigi.

    Args:
        other: A `pyrigi.Framework` in two or three dimensions, whose coordinates are numbers.

    Returns:
        A framework with a joint for each vertex, named after it, and a bar for each edge. No bar is
        free and no joint is pinned.

    Example:
        >>> import saddleflex
        >>> import pyrigi
        >>> graph = pyrigi.Graph([(0, 1), (1, 2), (2, 0)])
        >>> triangle = pyrigi.Framework(graph, {0: [0, 0], 1: [4, 0], 2: [0, 3]})
        >>> saddleflex.from_pyrigi(triangle).names
        ('0', '1', '2')
    """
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
