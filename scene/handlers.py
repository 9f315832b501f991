"""Add and remove the functions that Blender calls on its events."""

from collections.abc import Callable, Mapping

import bpy

Handlers = Mapping[str, Callable[..., None]]  # by the name of a list in `bpy.app.handlers`


def add_handlers(handlers: Handlers) -> None:
    for event, handler in handlers.items():
        getattr(bpy.app.handlers, event).append(handler)


def remove_handlers(handlers: Handlers) -> None:
    for event, handler in handlers.items():
        registered = getattr(bpy.app.handlers, event)
        if handler in registered:  # loading factory settings empties the lists
            registered.remove(handler)
