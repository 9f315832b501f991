"""`mesh.saddleflex` holds all that is saved on a mesh, apart from attributes and shape keys."""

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
from .fields import setting, time_limit, toggle
from .fit_settings import SavedFits
from .kit_settings import SavedKit
from .motion_settings import SavedMotion
from .search_settings import SavedCandidate, SavedFilter, SavedResult


def _changed(data: PropertyGroup, context: Context) -> None:
    """Tell the panel. Blender does so by itself only after a click, and not for a script."""
    data.id_data.update_tag()


class SavedOverlay(PropertyGroup):
    """What the viewport draws over the framework."""

    show: toggle(
        "Overlay", "Draw the framework's marks and verdict over the viewport", default=True
    )
    names: toggle("Names", "Name the joints", default=True)
    stress: toggle("Stress", "Colour the bars by their self-stress", default=True)
    flexes: toggle("Flexes", "Draw arrows for the flexes that start a motion", default=True)
    paths: setting(StringProperty, "Paths", "The names of the joints whose paths to draw")


class SavedRevision(PropertyGroup):
    """An earlier record, which undo in Edit Mode may go back to."""

    record: StringProperty()


class SavedData(PropertyGroup):
    version: IntProperty(description="The layout of this data; 0 if none has been written")
    record: StringProperty(description="What an imported file held that a mesh cannot, as JSON")
    revisions: CollectionProperty(type=SavedRevision)
    overlay: PointerProperty(type=SavedOverlay)

    spatial: toggle("Move in 3D", "Let the joints of a flat drawing leave its plane")
    supports: setting(
        BoolProperty,
        "Pins Are Supports",
        "Let every pin carry load, so that a pin on one axis is a slider. Otherwise "
        "pins that only just hold the framework still are taken to place it",
        update=_changed,
    )
    precision: setting(
        FloatProperty,
        "Precision",
        "How far rounding may have moved a coordinate of the mesh. "
        "At 0 the coordinates' digits decide",
        min=0.0,
        soft_max=0.01,
        step=0.01,
        precision=6,
        unit="LENGTH",
        update=_changed,
    )
    as_drawn: toggle(
        "Take as Drawn",
        "Read the mesh as it is, with no questions about doubles, islands or modifiers",
    )
    all_panels: toggle(
        "All Faces Are Panels", "Make every face rigid, as in origami, whether it is marked or not"
    )
    free_lattice: toggle(
        "Free Lattice", "Let the cell of a periodic framework change its size and shape"
    )
    tiles: int  # declared in `callbacks.py`
    first: toggle(
        "First Saddle Only", "Stop at the first saddle, which is much faster on a large framework"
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
