"""Mark some cases of a parametrized test as slow, and leave the others in the default run."""

import pytest


def slow(*cases):
    """Return these cases, marked to run only with --all. A tuple holds a case's arguments."""
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.slow)
        for case in cases
    ]
