"""The colour schemes of a dressed scene, each with its kind of light and view."""

from dataclasses import dataclass

from ..objects.materials import Colour


@dataclass(frozen=True)
class Look:
    """The colours of a dressed scene, with the `title` and `purpose` that the menu shows.

    plates: the colours of links of three or more joints, which take turns. In a plane or
        a sheet, only the first two do.
    fixed: that of brackets, rails and whatever else is part of the ground.
    branches: those of the paths. They differ in lightness too, for colour-blind eyes.
    shadow: the share of its colour that the ground loses in the dark.
    ink: that of outlines. With it, all colours are flat and a plane is seen squarely.
    grid: the colour of the lines on the ground, if it has any.
    """

    title: str
    purpose: str
    ground: Colour
    bar: Colour
    plates: tuple[Colour, ...]
    free_bar: Colour
    joint: Colour
    fixed: Colour
    branches: tuple[Colour, ...]
    shadow: float
    ink: Colour = ""
    grid: Colour = ""

    def edge(self, fill: Colour) -> Colour:
        """Return the colour of the rim of a shape that is filled with this one."""
        return self.ink or fill


# A file holds the place of a look in this table, so a new one goes last.
LOOKS = {
    "studio": Look(
        "Studio",
        "Lit, solid links on a dark ground",
        ground="#434d5c",
        bar="#e9e5dc",
        plates=("#2f8fdd", "#8fcbf5", "#2bb3c0", "#d5dde6"),
        free_bar="#ff6a13",
        joint="#aeb6c0",
        fixed="#8994a3",
        branches=("#ffd23f", "#3ddbb0", "#ff7eb6", "#b9a3ff"),
        shadow=1.0,
    ),
    "blueprint": Look(
        "Blueprint",
        "White outlines on a blue grid",
        ground="#12407f",
        bar="#1b539c",
        plates=("#2a68b8", "#3d7dcc", "#1b539c", "#5593dc"),
        free_bar="#ff8a2b",
        joint="#12407f",
        fixed="#12407f",
        branches=("#ffe066", "#63f2d4", "#ff9ecb", "#cdbdff"),
        shadow=0.5,
        ink="#f2f7ff",
        grid="#28599b",
    ),
    "paper": Look(
        "Paper",
        "Dark outlines on white, for a printed figure",
        ground="#ffffff",
        bar="#e3e7ec",
        plates=("#a9cbec", "#dceaf7", "#7fb0e0", "#eef0f3"),
        free_bar="#f9761f",
        joint="#ffffff",
        fixed="#aab2bc",
        branches=("#1259b8", "#0aa17c", "#c2317f", "#6f47c9"),
        shadow=0.25,
        ink="#1c2128",
    ),
}
LOOK_ITEMS = [(name, look.title, look.purpose) for name, look in LOOKS.items()]
