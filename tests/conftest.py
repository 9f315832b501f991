import json

import pytest

from saddleflex.cli.main import main


@pytest.fixture
def command(capsys):
    """Run the saddleflex command, expect success, and return its text or its JSON object."""

    def run(*arguments):
        status, printed = main([str(argument) for argument in arguments]), capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return run


@pytest.fixture
def refusal(capsys):
    """Run the saddleflex command, expect bad input, and return its one message."""

    def run(*arguments):
        status, printed = main([str(argument) for argument in arguments]), capsys.readouterr()
        assert (status, printed.out) == (2, "")
        assert printed.err.count("\n") == 1
        return printed.err

    return run
