"""Switch the add-on on and off."""

import atexit
from importlib import import_module
from pkgutil import iter_modules

import bpy

from .. import operators
from ..scene import callbacks
from ..scene.schema import (
    design_settings,
    fit_settings,
    kit_settings,
    motion_settings,
    properties,
    search_settings,
)
from . import menus, state, tool
from .overlay.painting import add_overlay, remove_overlay
from .panel import fitting, results, sidebar, survey

# A property group must come before those that hold it.
_MODULES = (
    *(search_settings, motion_settings, kit_settings, design_settings, fit_settings, properties),
    *(import_module(f".{m.name}", operators.__name__) for m in iter_modules(operators.__path__)),
    *(menus, survey, results, fitting, sidebar),
)
_CLASSES = [
    thing
    for module in _MODULES
    for name, thing in vars(module).items()
    if name.startswith(("Saved", "SADDLEFLEX_")) and thing.__module__ == module.__name__
]


def register() -> None:
    if _is_on():
        return
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    callbacks.attach()
    menus.add_entries()
    state.watch()
    add_overlay()
    tool.add_tools()
    if not bpy.app.binary_path:
        # As a Python module, Blender 4 hangs or crashes at exit if these are still registered.
        atexit.register(unregister)


def unregister() -> None:
    if not _is_on():
        return
    atexit.unregister(unregister)
    tool.remove_tools()
    remove_overlay()
    state.unwatch()
    menus.remove_entries()
    callbacks.detach()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)


def _is_on() -> bool:
    return bool(getattr(_CLASSES[0], "is_registered", False))
