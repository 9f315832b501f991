"""Every pinned version that the tools install or bundle."""

from typing import NamedTuple


class Blender(NamedTuple):
    python: str
    requirements: tuple[str, ...]


_FOR_FILES_AND_KITS = (
    "ezdxf==1.4.5",
    "fonttools==4.69.1",
    "manifold3d==4.0.0",
    "pyjson5==2.0.1",
    "pyparsing==3.3.4",
    "typing_extensions==4.16.0",
)

# The wheels in the extension zips, by Python. Blender installs them unchecked beside its own numpy,
# so they must suit every numpy that comes with that Python. List their dependencies here too.
BUNDLED = {
    # This scipy is the last to accept the numpy 1.24 of Blender 4.2.
    "3.11": ("scipy==1.15.3", *_FOR_FILES_AND_KITS),
    "3.13": ("scipy==1.18.1", *_FOR_FILES_AND_KITS),
}

# In order of preference. On Python 3.11, numpy is the one that the application ships.
BLENDERS = {
    "4.5": Blender("3.11", ("bpy==4.5.18", "numpy==1.26.4")),
    "5.2": Blender(
        "3.13", ("bpy==5.2.6", "numpy==2.5.5", "pyrigi==1.3.0")
    ),  # PyRigi needs numpy 2.
    "4.2": Blender("3.11", ("bpy==4.2.23", "numpy==1.24.3")),
}

# matplotlib 3.10 is the last to accept numpy 1.24.
TESTING = (
    "distributed==2026.11.0",
    "hypothesis==6.177.1",
    "matplotlib==3.10.8",
    "mpmath==1.3.0",
    "mujoco==4.2.0",
    "lxml==6.2.1",
    "networkx==3.6.1",
    "shapely==2.1.2",
    "trimesh==4.8.3",
    "pillow==13.0.0",
    "pygltflib==1.16.5",
    "pytest==9.2.0",
    "pytest-xdist==3.9.0",
)

# pip leaves this out when it installs for Windows from another system.
TESTING_ON_WINDOWS = ("colorama==0.4.6",)

LOWEST_PYTHON = "3.11"

BENCH_PYTHON = "3.11"
BENCH = (
    *_FOR_FILES_AND_KITS,
    "numba==0.68.1",
    "numpy==2.4.6",
    "pylinkage==1.3.0",
    "pyrigi==1.3.0",
    "scipy==1.17.1",
    "sella==2.6.0",
)

LINTING_PYTHON = "3.11"
LINTING = ("fake-bpy-module-4.5==20260730", "mypy==2.5.0", "numpy==1.26.4", "ruff==0.17.8")
