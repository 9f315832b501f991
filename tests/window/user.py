"""A mouse and a keyboard. Each action is a generator, which yields to let Blender respond."""

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

import screen
from saddleflex.operators.job import JobOperator

_ROW_PIXELS = 17  # a little less than a button's height
_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_KEYS = dict(zip("0123456789", _DIGITS, strict=True)) | {".": "PERIOD", "-": "MINUS", " ": "SPACE"}


class User:
    def __init__(self, folder):
        self.folder = folder
        self.window = bpy.context.window_manager.windows[0]
        self.area = next(area for area in self.window.screen.areas if area.type == "VIEW_3D")
        self.at = (500, 500)
        self._row = 0

    def region(self, kind):
        return next(region for region in self.area.regions if region.type == kind)

    def inside(self, kind="WINDOW"):
        return bpy.context.temp_override(
            window=self.window, area=self.area, region=self.region(kind)
        )

    def send(self, kind, value, **options):
        self.window.event_simulate(kind, value, x=self.at[0], y=self.at[1], **options)
        yield
        yield

    def press(self, key, **options):
        yield from self.send(key, "PRESS", **options)
        options.pop("unicode", None)
        yield from self.send(key, "RELEASE", **options)

    def move(self, pixel):
        self.at = tuple(round(coordinate) for coordinate in pixel)
        yield from self.send("MOUSEMOVE", "NOTHING")

    def pixel_of(self, point):
        region = self.region("WINDOW")
        pixel = location_3d_to_region_2d(region, self.area.spaces[0].region_3d, point)
        return np.add(pixel, (region.x, region.y))

    def click_at(self, point, **options):
        yield from self.move(self.pixel_of(point))
        yield from self.press("LEFTMOUSE", **options)

    def pull(self, start, end):
        """Press at one point of the world and move to another, without letting go."""
        yield from self.move(self.pixel_of(start))
        yield from self.send("LEFTMOUSE", "PRESS")
        for point in np.linspace(start, end, 5)[1:]:
            yield from self.move(self.pixel_of(point))

    def hover(self, wanted, across=0.25, scrolling=False):
        """Find a control of the sidebar by its Python. Blender does not say where buttons are."""
        sidebar = self.region("UI")
        rows, top = sidebar.height // _ROW_PIXELS, sidebar.y + sidebar.height
        for _ in range(1 + scrolling):
            for row in (np.arange(rows) + self._row) % rows:
                yield from self.move((sidebar.x + across * sidebar.width, top - row * _ROW_PIXELS))
                if wanted in self._hovered():
                    self._row = row  # the next control is usually just below
                    return
            if scrolling:
                yield from self.move((sidebar.x + across * sidebar.width, top - _ROW_PIXELS))
                yield from self.press("PAGE_DOWN")
        yield from self.look("failed")
        raise AssertionError(f"The sidebar shows no control for {wanted}")

    def click(self, wanted, across=0.25, scrolling=False):
        yield from self.hover(wanted, across, scrolling)
        yield from self.press("LEFTMOUSE")

    def open_section(self, below, holding):
        """Open the section under one control that holds another. Return where its header is.

        A header has no Python to be found by, so this tries one place after another.
        """
        yield from self.hover(below)
        x, start = self.region("UI").x + 20, self.at[1]
        for y in range(start - _ROW_PIXELS, start - 14 * _ROW_PIXELS, -_ROW_PIXELS):
            yield from self.move((x + 50, y))
            if self._hovered():
                continue
            yield from self.toggle((x, y))
            for row in range(1, 12):
                yield from self.move((x + 50, y - row * _ROW_PIXELS))
                if holding in self._hovered():
                    return x, y
            yield from self.toggle((x, y))
        yield from self.look("failed")
        raise AssertionError(f"No section holds {holding}")

    def toggle(self, header):
        yield from self.move(header)
        yield from self.press("LEFTMOUSE")

    def type(self, text):
        for character in text:
            yield from self.press(_KEYS.get(character, character.upper()), unicode=character)

    def accept_file_browser(self):
        """Press the button of the file browser that has just opened, in a window of its own."""
        for _ in range(20):
            yield
        window = bpy.context.window_manager.windows[-1]
        with bpy.context.temp_override(window=window, area=window.screen.areas[0]):
            bpy.ops.file.execute()
        for _ in range(5):
            yield

    def wait_for_job(self):
        while JobOperator.progress:
            yield
        yield

    def look(self, name):
        self.area.tag_redraw()
        for _ in range(6):
            yield
        pixels = screen.grab(self.folder, self.area)
        screen.save_png(self.folder / f"{name}.png", pixels)
        return pixels

    def _hovered(self):
        with self.inside("UI"):
            for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
                if copy.poll():
                    copy()
                    return bpy.context.window_manager.clipboard
        return ""
