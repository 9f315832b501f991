"""`mesh.saddleflex` holds all that is saved on a mesh, apart from attributes and shape keys."""

from typing import Any

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, PropertyGroup

from .design_settings import SavedDesigns
from .fit_settings import SavedFits
from .kit_settings import SavedKit
from .motion_settings import SavedMotion
from .search_settings import SavedCandidate, SavedFilter, SavedResult, time_limit


def _shown(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, default=True, options=set())


def _changed(data: PropertyGroup, context: Context) -> None:
    """Tell the panel. Blender does so by itself only after a click, and not for a script."""
    data.id_data.update_tag()


class SavedOverlay(PropertyGroup):
    """These settings choose what the viewport draws over the framework."""

    show: _shown("Overlay", "Draw the framework's marks and verdict over the viewport")
    names: _shown("Names", "Name the joints")
    stress: _shown("Stress", "Colour the bars by their self-stress")
    flexes: _shown("Flexes", "Draw arrows for the flexes that start a motion")
    paths: StringProperty(
        name="Paths", description="The names of the joints whose paths to draw", options=set()
    )


class SavedRevision(PropertyGroup):
    """A revision is an earlier record, which undo in Edit Mode may go back to."""

    record: StringProperty()


class SavedData(PropertyGroup):
    version: IntProperty(description="The layout of this data; 0 if none has been written")
    record: StringProperty(description="What an imported file held that a mesh cannot, as JSON")
    revisions: CollectionProperty(type=SavedRevision)
    overlay: PointerProperty(type=SavedOverlay)

    spatial: BoolProperty(
        name="Move in 3D",
        description="Let the joints of a flat drawing leave its plane",
        options=set(),
    )
    supports: BoolProperty(
        name="Pins Are Supports",
        description="Let every pin carry load, so that a pin on one axis is a slider. Otherwise "
        "pins that only just hold the framework still are taken to place it",
        update=_changed,
        options=set(),
    )
    precision: FloatProperty(
        name="Precision",
        description="How far rounding may have moved a coordinate of the mesh. "
        "At 0 the coordinates' digits decide",
        min=0.0,
        soft_max=0.01,
        step=0.01,
        precision=6,
        unit="LENGTH",
        update=_changed,
        options=set(),
    )
    as_drawn: BoolProperty(
        name="Take as Drawn",
        description="Read the mesh as it is, with no questions about doubles, islands or modifiers",
        options=set(),
    )
    all_panels: BoolProperty(
        name="All Faces Are Panels",
        description="Make every face rigid, as in origami, whether it is marked or not",
        options=set(),
    )
    free_lattice: BoolProperty(
        name="Free Lattice",
        description="Let the cell of a periodic framework change its size and shape",
        options=set(),
    )
    tiles: int  # declared in `callbacks.py`
    first: BoolProperty(
        name="First Saddle Only",
        description="Stop at the first saddle, which is much faster on a large framework",
        options=set(),
    )
    seconds: time_limit(
        "Stop a search, or each bar of a survey, after this long with what is found"
    )

    results: CollectionProperty(type=SavedResult)
    selected: int  # declared in `callbacks.py`
    distinct: BoolProperty(description="Whether the results are designs")
    drawn_lengths: StringProperty(description="Packed: the free bars', in Blender units")
    stopped: StringProperty(description="Why the search ended")
    missing: FloatProperty(default=-1.0, description="An estimate of the results not found, or -1")
    note: StringProperty(description="What the search had to add")
    searched: StringProperty(description="The fingerprint of the searched framework")
    filter: PointerProperty(type=SavedFilter)

    candidates: CollectionProperty(type=SavedCandidate)
    candidate: int  # declared in `callbacks.py`
    surveyed: StringProperty(description="The fingerprint of the surveyed framework, all locked")

    motion: PointerProperty(type=SavedMotion)
    designs: PointerProperty(type=SavedDesigns)
    fits: PointerProperty(type=SavedFits)
    kit: PointerProperty(type=SavedKit)
    baked: IntProperty(default=-1, description="The result that is baked, or -1")
    baked_assembly: IntProperty(description="The assembly in which that result is baked")
    strain_note: StringProperty(description="How the cell strains in the bake")
    course: StringProperty(description="The whole of each branch that is baked, as JSON")
    follow_rig: bool  # declared in `callbacks.py`
    look: str  # declared in `callbacks.py`
    made_basis: BoolProperty(description="Whether the mesh had no shape keys of its own")
