"""Run saddleflex's demo, tests, builds and checks, each in an environment of its own."""

from __future__ import annotations

import subprocess
import sys

from interpreters import require_python
from processes import SetupError


def main() -> int:
    try:
        if sys.version_info < (3, 11):
            python = require_python("3.11", "3.13")
            return subprocess.call([str(python), __file__, *sys.argv[1:]])
        from commands import dispatch  # Written for 3.11.

        return dispatch(sys.argv[1:])
    except SetupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
