"""Animation that Blender locks, in NLA tweak mode or in a library, and the scene's End."""

import bpy
import numpy as np
import pytest

from rigs import add_rig
from saddleflex.scene.animation.actions import curves_of
from saddleflex.scene.display.editable import library_data_of
from saddleflex.scene.objects.attachments import attached, rigs_of
from saddleflex.scene.objects.ownership import owned
from studio import add_example, import_case, ops, played, seen, snapshot


def tweak(owner):
    """Push the action down, and enter tweak mode on its strip."""
    animation = owner.animation_data
    track = animation.nla_tracks.new()
    strip = track.strips.new("Strip", 1, animation.action)
    animation.action = None
    animation.nla_tracks.active, strip.select = track, True
    area = bpy.context.window_manager.windows[0].screen.areas[0]
    area.type = "NLA_EDITOR"
    area.spaces.active.dopesheet.show_only_selected = False
    window = bpy.context.window_manager.windows[0]
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.nla.select_all(action="SELECT")
        region = next(each for each in area.regions if each.type == "WINDOW")
        with bpy.context.temp_override(region=region):
            bpy.ops.nla.tweakmode_enter()
    assert animation.use_tweak_mode


@pytest.mark.parametrize("tweaked", ["bake", "rig", "empty"])
def test_tweak_mode_is_refused_before_anything_changes(tweaked):
    obj = add_example("jansen")
    obj.data.saddleflex.motion.drive = "O-K"
    ops.bake()
    ops.add_empties()
    rig = add_rig()
    obj.data.saddleflex.follow_rig = False
    owner = {"bake": obj.data.shape_keys, "rig": rig, "empty": attached(obj, "Joint F")[0]}[tweaked]
    tweak(owner)
    before = snapshot(), len(curves_of(owner))
    names = "bake clear remove_rig add_rig add_empties search make_parts snap mend"
    for name in names.split():
        with pytest.raises(RuntimeError, match=r"^Error: An NLA strip of .* Press Tab"):
            getattr(ops, name)()
        assert (snapshot(), len(curves_of(owner))) == before
    obj.data.saddleflex.follow_rig = True
    assert len(curves_of(owner)) == before[1]
    owner.animation_data.use_tweak_mode = False
    for operator in (ops.bake, ops.remove_rig, ops.clear):
        assert operator() == {"FINISHED"}


@pytest.mark.parametrize("older_release", [False, True])
def test_bake_sets_the_end_until_the_user_does(older_release, capfd):
    scene, motion = bpy.context.scene, import_case("rocker").data.saddleflex.motion

    def end_after_bake(frames):
        motion.frames = frames
        ops.bake()
        return scene.frame_end

    assert [end_after_bake(60), end_after_bake(40)] == [60, 40]
    if older_release:
        del scene["saddleflex_end"], motion.id_data.shape_keys["saddleflex_baked_from"]
    scene.frame_end = 55
    assert [end_after_bake(30), end_after_bake(80)] == [55, 55]
    assert "End of 55 is kept. Set it to 80" in capfd.readouterr().out
    scene.frame_end = 80
    assert end_after_bake(20) == 20


@pytest.mark.parametrize("followers", [False, True])
@pytest.mark.parametrize("how", ["override", "half local", "objects", "collection"])
def test_a_linkage_from_a_library_works_after_make_local(how, followers, tmp_path):
    home = bpy.data.collections.new("Machine")
    bpy.context.scene.collection.children.link(home)
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children[0]
    home.objects.link(bpy.data.objects.new("Other", None))
    obj = import_case("rocker")
    ops.bake()
    if followers:
        ops.add_empties()
        ops.add_rig()
        ops.dress()
    frames, count = played(obj), len(owned(obj))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Machine"]
    scene, layer, (home,) = bpy.context.scene, bpy.context.view_layer, wanted.collections
    if how == "collection":
        scene.collection.children.link(home)
    elif how == "objects":
        for each in home.objects:
            scene.collection.objects.link(each)
    else:
        home = home.override_hierarchy_create(scene, layer, do_fully_editable=True)
    layer.update()
    obj = layer.objects.active = home.objects["rocker"]
    if how == "half local":  # as an older release's Make Local left it
        obj.make_local(clear_liboverride=True)
        obj.data = obj.data.make_local(clear_liboverride=True)
    with pytest.raises(RuntimeError, match=r"belongs to a library. Press Make Local"):
        ops.add_rig()

    ops.mend()
    obj = layer.objects.active
    assert not library_data_of(obj)
    # An object that is local already owns nothing of a library's, and a copy owns nothing at all.
    assert len(owned(obj)) == (count if how in ("override", "objects") else 0)
    for operator in (ops.bake, ops.add_empties, ops.add_rig, ops.bake):
        assert operator() == {"FINISHED"}
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "local.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "local.blend"))
    obj = bpy.context.view_layer.objects.active
    assert played(obj) == pytest.approx(frames, abs=1e-4)
    assert len(rigs_of(obj)) == 1
    assert "Other" in bpy.context.scene.objects
    joints = seen(obj, 9)
    for empty in attached(obj, "Joint "):
        assert np.linalg.norm(joints - empty.matrix_world.translation, axis=1).min() < 1e-4
    assert ops.remove_rig() == ops.clear() == {"FINISHED"}
