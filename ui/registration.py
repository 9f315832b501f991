"""Switch the add-on on and off."""

import atexit

import bpy

from ..operators import (
    animation,
    bake,
    constraints,
    designs,
    drag,
    dressing,
    fabrication,
    files,
    landscape,
    lattice,
    lengths,
    marks,
    mend,
    parts,
    search,
    survey,
)
from ..scene.data import design_settings, kit_settings, motion_settings, properties
from . import menus, overlay, panel, state, tool
from .results import SADDLEFLEX_UL_results
from .survey import SADDLEFLEX_UL_candidates

_CLASSES = (
    properties.SavedResult,
    properties.SavedCandidate,
    properties.SavedFilter,
    properties.SavedOverlay,
    properties.SavedRevision,
    motion_settings.SavedBranchPoint,
    motion_settings.SavedMotion,
    kit_settings.SavedKit,
    design_settings.SavedChange,
    design_settings.SavedTransition,
    design_settings.SavedDesigns,
    properties.SavedData,
    marks.SADDLEFLEX_OT_set_free_bar,
    marks.SADDLEFLEX_OT_lock_bar,
    marks.SADDLEFLEX_OT_pin,
    marks.SADDLEFLEX_OT_unpin,
    lengths.SADDLEFLEX_OT_set_length,
    lengths.SADDLEFLEX_OT_release_length,
    lengths.SADDLEFLEX_OT_set_weight,
    constraints.SADDLEFLEX_OT_add_slider,
    constraints.SADDLEFLEX_OT_fix_angle,
    constraints.SADDLEFLEX_OT_make_panels,
    constraints.SADDLEFLEX_OT_remove_constraint,
    lattice.SADDLEFLEX_OT_set_lattice,
    lattice.SADDLEFLEX_OT_lattice_from_selection,
    lattice.SADDLEFLEX_OT_remove_lattice,
    mend.SADDLEFLEX_OT_mend,
    drag.SADDLEFLEX_OT_drag,
    landscape.SADDLEFLEX_OT_add_landscape,
    survey.SADDLEFLEX_OT_survey,
    survey.SADDLEFLEX_OT_free_candidate,
    search.SADDLEFLEX_OT_search,
    designs.SADDLEFLEX_OT_snap,
    designs.SADDLEFLEX_OT_trace_designs,
    designs.SADDLEFLEX_OT_adopt_design,
    bake.SADDLEFLEX_OT_bake,
    bake.SADDLEFLEX_OT_keep,
    bake.SADDLEFLEX_OT_clear,
    animation.SADDLEFLEX_OT_set_crank,
    animation.SADDLEFLEX_OT_map_motion,
    animation.SADDLEFLEX_OT_add_empties,
    dressing.SADDLEFLEX_OT_dress,
    dressing.SADDLEFLEX_OT_undress,
    dressing.SADDLEFLEX_OT_export_gltf,
    parts.SADDLEFLEX_OT_make_parts,
    parts.SADDLEFLEX_OT_remove_parts,
    fabrication.SADDLEFLEX_OT_export_kit,
    fabrication.SADDLEFLEX_OT_export_robot,
    files.SADDLEFLEX_OT_add_example,
    files.SADDLEFLEX_OT_import_framework,
    files.SADDLEFLEX_OT_export_framework,
    files.SADDLEFLEX_FH_framework,
    menus.SADDLEFLEX_MT_add,
    menus.SADDLEFLEX_MT_framework,
    SADDLEFLEX_UL_candidates,
    SADDLEFLEX_UL_results,
    panel.SADDLEFLEX_PT_main,
)


def register() -> None:
    if _is_on():
        return
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    properties.attach()
    menus.add_entries()
    state.watch()
    overlay.add_overlay()
    tool.add_tools()
    if not bpy.app.binary_path:
        # As a Python module, Blender 4 hangs or crashes at exit if these are still registered.
        atexit.register(unregister)


def unregister() -> None:
    if not _is_on():
        return
    atexit.unregister(unregister)
    tool.remove_tools()
    overlay.remove_overlay()
    state.unwatch()
    menus.remove_entries()
    properties.detach()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)


def _is_on() -> bool:
    return bool(getattr(_CLASSES[0], "is_registered", False))
