"""What is untidy about the active object, each with the button that mends it."""

from bpy.types import Context, UILayout

from ..scene.mesh.flaws import FIXES, Flaw
from .text import paragraph


def draw_flaws(layout: UILayout, context: Context, flaws: list[Flaw]) -> None:
    for flaw in flaws:
        box = layout.box()
        icon = "ERROR" if flaw.blocks else "INFO"
        paragraph(box, context, str(flaw.error), icon, alert=flaw.blocks)
        box.operator("saddleflex.mend", text=FIXES[flaw.kind]).flaw = flaw.kind
