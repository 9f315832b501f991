"""The one result of a search that a command goes on with."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..framework.framework import Framework
from ..steps import Steps
from .results import Kind, SingularConfiguration
from .run import search_steps


def chosen_result_steps(
    framework: Framework, number: int | None
) -> Steps[tuple[int, SingularConfiguration]]:
    """Return a result and its number from 1: the one asked for, or else the nearest saddle."""
    if number is not None and not (isinstance(number, int | np.integer) and number >= 1):
        raise InputError(f"There is no result {number}.", "Results are numbered from 1.")
    if not framework.free.any():
        raise InputError("No bar is free, so there are no results.", "Ask for no result.")
    results = (yield from search_steps(framework)).results
    if number is None:
        number = next((n for n, r in enumerate(results, start=1) if r.kind is Kind.SADDLE), None)
    if number is None or not results:
        raise InputError("The search found no saddle.", "Free another bar; `survey` ranks them.")
    return int(number), results[place_of(number, results)]


def place_of(number: int, results: Sequence[SingularConfiguration]) -> int:
    """Return the list index of the result with this number, which counts from 1."""
    if number > len(results):
        raise InputError(f"There is no result {number}.", f"Give one from 1 to {len(results)}.")
    return number - 1
