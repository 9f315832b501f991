"""`scene.saddleflex_fit` holds the settings of a fit, and `mesh.saddleflex.fits` what it found."""

from bpy.props import CollectionProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Object, PropertyGroup, Scene

from ...solver.synthesis.topology import DEFAULT_JOINTS, FOUR_BAR_JOINTS, MOST_JOINTS
from .fields import setting, time_limit, toggle

FIT_SETTINGS = "saddleflex_fit"


class SavedFitSettings(PropertyGroup):
    """The settings of a fit. They are kept on the scene, because there is no mesh before it."""

    joints: setting(
        IntProperty,
        "Most Joints",
        "The most joints that the linkage may have, fixed pivots included. "
        "5 is a four-bar with a coupler point",
        default=DEFAULT_JOINTS,
        min=FOUR_BAR_JOINTS,
        soft_max=12,
        max=MOST_JOINTS,
    )
    leg: toggle(
        "Leg",
        "Make it stand on the paths, with all its other joints above them. For paths "
        "that lie flat, up is along Y",
    )
    seconds: time_limit("Stop after this long with the best linkages so far")
    seed: setting(
        IntProperty,
        "Seed",
        "Another seed tries other linkages. The same one repeats the fit, unless the time runs out",
        min=0,
    )
    ends: setting(
        EnumProperty,
        "Ends",
        "Whether the paths are loops",
        items=[
            ("auto", "Automatic", "A path is a loop if it is cyclic, or if its ends nearly meet"),
            ("closed", "Closed", "Join each path's ends, and fit the whole loop"),
            ("open", "Open", "Fit each path as a stretch of the loop that the linkage draws"),
        ],
    )
    start: Object | None  # declared in `callbacks.py`
    joint: setting(StringProperty, "Joint", "The name of the start's joint that is to draw")
    drive: setting(
        StringProperty,
        "Crank",
        "The start's bar to turn, as A-B with the pivot first. Empty tries every bar "
        "that can be a crank",
    )


class SavedPath(PropertyGroup):
    """A target path, with the `name` of its curve or stroke."""

    points: StringProperty(description="Packed: x and y in the mesh's coordinates")


class SavedFit(PropertyGroup):
    """One candidate linkage. Lengths are in Blender units."""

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
