"""Editing an ordinary mesh in a real window, with the add-on's tab open and with the add-on off.

`python tools/dev.py window --bench` runs it, since panels and overlays draw only in a window.
"""

from statistics import median
from time import perf_counter

import bpy

import saddleflex
from user import User

SIDE, EDITS, ROUNDS = 316, 8, 4  # a grid of 100,489 vertices
SLOWEST = 1.1


def timed_edits(user, times):
    for _ in range(EDITS):
        began = perf_counter()
        with user.inside():
            bpy.ops.transform.translate(value=(0, 0, 0.01))
        user.area.tag_redraw()
        yield
        yield
        times.append(perf_counter() - began)


def walkthrough(folder):
    user = User(folder)
    yield from user.press("ESC")  # the splash screen
    space = user.area.spaces[0]
    space.show_region_ui = True
    with user.inside():
        # Out of sight, since drawing it in software would hide any cost of ours.
        bpy.ops.mesh.primitive_grid_add(
            x_subdivisions=SIDE, y_subdivisions=SIDE, location=(0, 0, 1e5)
        )
        bpy.ops.object.mode_set(mode="EDIT")
    on, off = [], []
    for _ in range(ROUNDS):
        saddleflex.register()
        yield from user.look("on")
        user.region("UI").active_panel_category = "Saddleflex"
        yield from user.look("on")
        yield from timed_edits(user, on)
        saddleflex.unregister()
        yield from user.look("off")
        yield from timed_edits(user, off)
    ratio = median(on) / median(off)
    print(
        f"| one edit of an ordinary mesh, 100,000 vertices | {median(on) * 1e3:.0f} ms "
        f"| the add-on off, {median(off) * 1e3:.0f} ms | {ratio:.2f}× the time "
        f"| at most {SLOWEST}× | {'met' if ratio <= SLOWEST else '**missed**'} |"
    )
