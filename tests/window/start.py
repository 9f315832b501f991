"""Run by Blender for `dev.py window`: plays the walkthrough, one step for each tick of a timer."""

import os
import sys
import traceback
from pathlib import Path

import bpy

FOLDER = Path(__file__).parents[1]
sys.path[:0] = [str(FOLDER), str(FOLDER / "window"), str(FOLDER / "wheels")]

from script import walkthrough  # noqa: E402

steps = walkthrough(FOLDER)


def tick():
    try:
        next(steps)
    except StopIteration:
        (FOLDER / "passed").touch()
    except Exception:  # noqa: BLE001 (or Blender would sit there with its window open)
        traceback.print_exc()
    else:
        return 0.0
    sys.stdout.flush()
    os._exit(0)


bpy.app.timers.register(tick, first_interval=1.0, persistent=True)
