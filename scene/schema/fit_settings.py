"""`scene.saddleflex_fit` holds the settings of a fit, and `mesh.saddleflex.fits` what it found."""

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Object, PropertyGroup, Scene

from ...solver.synthesis.schemes import DEFAULT_JOINTS, FOUR_BAR_JOINTS, MOST_JOINTS
from .search_settings import time_limit

FIT_SETTINGS = "saddleflex_fit"


class SavedFitSettings(PropertyGroup):
    """These are kept on the scene, because there is no mesh before the fit."""

    joints: IntProperty(
        name="Most Joints",
        description="The most joints that the linkage may have, fixed pivots included. "
        "5 is a four-bar with a coupler point",
        default=DEFAULT_JOINTS,
        min=FOUR_BAR_JOINTS,
        soft_max=12,
        max=MOST_JOINTS,
        options=set(),
    )
    leg: BoolProperty(
        name="Leg",
        description="Make it stand on the paths, with all its other joints above them. For paths "
        "that lie flat, up is along Y",
        options=set(),
    )
    seconds: time_limit("Stop after this long with the best linkages so far")
    seed: IntProperty(
        name="Seed",
        description="Another seed tries other linkages. The same one repeats the fit, unless the "
        "time runs out",
        min=0,
        options=set(),
    )
    ends: EnumProperty(
        name="Ends",
        description="Whether the paths are loops",
        items=[
            ("auto", "Automatic", "A path is a loop if it is cyclic, or if its ends nearly meet"),
            ("closed", "Closed", "Join each path's ends, and fit the whole loop"),
            ("open", "Open", "Fit each path as a stretch of the loop that the linkage draws"),
        ],
        options=set(),
    )
    start: Object | None  # declared in `callbacks.py`
    joint: StringProperty(
        name="Joint", description="The name of the start's joint that is to draw", options=set()
    )
    drive: StringProperty(
        name="Crank",
        description="The start's bar to turn, as A-B with the pivot first. Empty tries every bar "
        "that can be a crank",
        options=set(),
    )


class SavedPath(PropertyGroup):
    """This is a path that was wanted. It has the `name` of its curve or stroke."""

    points: StringProperty(description="Packed: x and y in the mesh's coordinates")


class SavedFit(PropertyGroup):
    """A fit is one candidate linkage. It has lengths in Blender units."""

    framework: StringProperty(description="The text of its file")
    joints: IntProperty()
    joint: StringProperty(description="The name of the joint that draws")
    drive: StringProperty(description="The crank, as A-B")
    errors: StringProperty(description="Packed: one for each path")
    loops: StringProperty(description="Packed: for each path, the joint's x and y in one turn")
    shortest_bar: FloatProperty()
    longest_bar: FloatProperty()
    farthest_pivot: FloatProperty()
    transmission_angle: FloatProperty(description="In degrees")
    clear: IntProperty(description="1 if its kit is clear, 0 if not, and -1 if that is unknown")
    note: StringProperty()


class SavedFits(PropertyGroup):
    paths: CollectionProperty(type=SavedPath)
    candidates: CollectionProperty(type=SavedFit)
    picked: int  # declared in `callbacks.py`
    held: IntProperty(description="The candidate that was written to the mesh")
    written: StringProperty(description="Its fingerprint, before any edit")
    unit_size: StringProperty(description="Packed: the Blender units in one of the candidates'")
    stopped: StringProperty(description="Why the fit ended")


def fit_settings(scene: Scene) -> SavedFitSettings:
    return getattr(scene, FIT_SETTINGS)
