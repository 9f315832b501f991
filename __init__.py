"""Design linkages that branch: a Blender add-on, a library and a command.

Names load on first use, so that Blender starts fast and the library runs without `bpy`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .fabrication.fitting import fit
    from .fabrication.kit.export import parts
    from .fabrication.robot.export import save_robot
    from .formats.files import load, save
    from .formats.pyrigi_bridge import from_pyrigi, to_pyrigi
    from .solver.constraints.kind import Constraint
    from .solver.continuation.motion import End
    from .solver.designs.design_curve import design_curve
    from .solver.designs.snap import snap
    from .solver.errors import InputError
    from .solver.framework.framework import Framework
    from .solver.motion.motion_map import motion_map
    from .solver.motion.trace import Branch, Trace, trace
    from .solver.rigidity.analysis import Analysis, Verdict, analyze
    from .solver.search.results import Kind, Search, SingularConfiguration, Stopped
    from .solver.search.run import search
    from .solver.search.survey import survey
    from .solver.statics.loads import loads
    from .solver.statics.tolerance import tolerance

__version__ = "0.2.0"

_HOMES = {
    "Analysis": "solver.rigidity.analysis",
    "Branch": "solver.motion.trace",
    "Constraint": "solver.constraints.kind",
    "End": "solver.continuation.motion",
    "Framework": "solver.framework.framework",
    "InputError": "solver.errors",
    "Kind": "solver.search.results",
    "Search": "solver.search.results",
    "SingularConfiguration": "solver.search.results",
    "Stopped": "solver.search.results",
    "Trace": "solver.motion.trace",
    "Verdict": "solver.rigidity.analysis",
    "analyze": "solver.rigidity.analysis",
    "design_curve": "solver.designs.design_curve",
    "fit": "fabrication.fitting",
    "from_pyrigi": "formats.pyrigi_bridge",
    "load": "formats.files",
    "loads": "solver.statics.loads",
    "motion_map": "solver.motion.motion_map",
    "parts": "fabrication.kit.export",
    "save": "formats.files",
    "save_robot": "fabrication.robot.export",
    "search": "solver.search.run",
    "snap": "solver.designs.snap",
    "survey": "solver.search.survey",
    "tolerance": "solver.statics.tolerance",
    "to_pyrigi": "formats.pyrigi_bridge",
    "trace": "solver.motion.trace",
}

__all__ = [
    "Analysis",
    "Branch",
    "Constraint",
    "End",
    "Framework",
    "InputError",
    "Kind",
    "Search",
    "SingularConfiguration",
    "Stopped",
    "Trace",
    "Verdict",
    "analyze",
    "design_curve",
    "fit",
    "from_pyrigi",
    "load",
    "loads",
    "motion_map",
    "parts",
    "register",
    "save",
    "save_robot",
    "search",
    "snap",
    "survey",
    "to_pyrigi",
    "tolerance",
    "trace",
    "unregister",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)


def register() -> None:
    """Switch the add-on on inside `bpy`.

    Example:
        >>> import saddleflex
        >>> saddleflex.register()
        >>> saddleflex.unregister()
    """
    import_module(".ui.registration", __name__).register()


def unregister() -> None:
    """Switch the add-on off.

    Example:
        >>> import saddleflex
        >>> saddleflex.register()
        >>> saddleflex.unregister()
    """
    import_module(".ui.registration", __name__).unregister()
