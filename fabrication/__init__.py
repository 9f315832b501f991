"""Turning a design into things that can be built and run: kits and robot models."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

# Blender 4.2 and 4.3 leave the DLLs of manifold3d's wheel in a folder where Windows does not look.
if sys.platform == "win32" and (_spec := find_spec("manifold3d")) and _spec.origin:
    for _folder in Path(_spec.origin).parent.glob("manifold3d-*.data/platlib"):
        os.add_dll_directory(str(_folder))
