"""Every entry point explains its arguments and its result, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import saddleflex

NAMES = ["Framework", *(name for name in saddleflex.__all__ if name.islower())]
NEEDS = {"from_pyrigi": "pyrigi", "to_pyrigi": "pyrigi", "register": "bpy", "unregister": "bpy"}


def section(thing, title):
    found = re.search(rf"^{title}:\n((?: .*\n|\n)*)", f"{inspect.getdoc(thing)}\n", re.MULTILINE)
    return found[1].strip("\n") if found else ""


@pytest.mark.parametrize("name", NAMES)
def test_the_arguments_and_the_result_are_explained(name):
    thing = getattr(saddleflex, name)
    signature = inspect.signature(thing)
    explained = re.findall(r"^    (\w+): \S", section(thing, "Args"), re.MULTILINE)
    assert sorted(explained) == sorted(signature.parameters)
    assert section(thing, "Returns") or signature.return_annotation in (None, "None")


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    example = section(getattr(saddleflex, name), "Example")
    assert ">>> import saddleflex" in example
    if name in NEEDS:
        pytest.importorskip(NEEDS[name])
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(example, {}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0
