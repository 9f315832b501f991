"""Kinds of setting that several property groups declare. None of them can be animated."""

from collections.abc import Callable
from typing import Any

from bpy.props import BoolProperty, FloatProperty


def setting(kind: Callable[..., Any], name: str, description: str, **details: Any) -> Any:
    """Return a property of this kind from `bpy.props`, with its label and its tooltip."""
    return kind(name=name, description=description, options=set(), **details)


def toggle(name: str, description: str, *, default: bool = False) -> Any:
    return setting(BoolProperty, name, description, default=default)


def time_limit(description: str) -> Any:
    return setting(
        FloatProperty,
        "Time Limit",
        description,
        default=20.0,
        min=0.1,
        soft_max=600.0,
        step=100,
        unit="TIME_ABSOLUTE",
    )
