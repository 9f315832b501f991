"""Whatever the user copies, renames, deletes, links or reopens, nothing of theirs is lost."""

import random
from pathlib import Path

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.scene.objects.attachments import attached
from studio import add_example, ops, seen

FIXTURES = Path(__file__).parents[1] / "fixtures"
ROLE = "saddleflex_role"


@pytest.fixture(autouse=True)
def _no_traceback(capfd):
    """Blender only prints what a handler or an update callback raises."""
    yield
    assert "Traceback" not in "".join(capfd.readouterr())


def activate(*objects):
    for each in list(bpy.context.view_layer.objects.selected):
        each.select_set(False)
    for each in objects:
        each.hide_select = False
        each.hide_set(False)
        each.select_set(True)
    bpy.context.view_layer.objects.active = objects[0]
    return objects[0]


def duplicate(*objects, linked=False):
    activate(*objects)
    bpy.ops.object.duplicate(linked=linked)
    return bpy.context.view_layer.objects.active


def delete(obj):
    activate(obj)
    bpy.ops.object.delete()


def press(obj, buttons):
    activate(obj)
    for button in buttons.split():
        assert getattr(ops, button)() == {"FINISHED"}


def linkage(buttons):
    obj = add_example("four-bar")
    ops.search()
    press(obj, buttons)
    return obj


def content(obj):
    """What the user would miss: the object's data, and its keys."""
    data, action = obj.data, obj.animation_data and obj.animation_data.action
    return (
        [tuple(vertex.co) for vertex in getattr(data, "vertices", ())],
        [(bone.name, tuple(bone.head_local)) for bone in getattr(data, "bones", ())],
        [getattr(data, name, None) for name in ("lens", "ortho_scale", "energy", "body")],
        action and tuple(action.frame_range),
    )


def roles():
    return sorted(obj[ROLE] for obj in bpy.context.scene.objects if ROLE in obj)


def save(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


def reopen(path):
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False)


def bring(path, name, how):
    """Bring a linkage from another file in one of Blender's ways, and return it."""
    scene, before = bpy.context.scene, set(bpy.data.objects)
    if how == "append":
        bpy.ops.wm.append(directory=f"{path}/Object/", filename=name)
    else:
        with bpy.data.libraries.load(str(path), link=how != "script") as (source, target):
            target.objects = [name] if how == "script" else source.objects
        bpy.context.view_layer.update()
        collection = bpy.data.collections.new("Brought")
        scene.collection.children.link(collection)
        for each in target.objects:
            if each.name not in collection.objects:
                collection.objects.link(each)
    bpy.context.view_layer.update()
    found = [each for each in set(bpy.data.objects) - before if each.name.startswith(name)]
    obj = next((each for each in found if ROLE not in each), None)
    if how == "override" and obj:
        return obj.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    return obj


@pytest.mark.parametrize("linked", [False, True])
def test_a_copy_of_anything_that_we_made_is_left_alone(linked):
    obj = linkage("bake add_empties add_rig make_parts dress")
    originals = {each[ROLE].split()[0]: each for each in bpy.data.objects if ROLE in each}
    assert {"Part", "Joint", "Rig", "Tubes", "Paths", "Camera", "Sun", "Ground"} <= set(originals)
    copies = [duplicate(each, linked=linked) for each in originals.values()]
    contents = [content(each) for each in copies]
    places = np.array([each.matrix_world for each in copies])
    obj.data.saddleflex.look = "paper"
    press(obj, "remove_rig")
    assert np.array([each.matrix_world for each in copies]) == pytest.approx(places, abs=1e-5)
    press(obj, "bake make_parts add_rig dress undress remove_parts remove_rig")
    assert [content(each) for each in copies] == contents
    left = {each for each in bpy.data.objects if ROLE in each}
    assert left == {*copies, *attached(obj, ("Joint", "Bar"))}


def test_a_linked_duplicate_of_the_rig_keeps_its_bones():
    obj = linkage("bake add_rig")
    copy = duplicate(*attached(obj, "Rig"), linked=True)
    before = content(copy)
    activate(obj).scale *= 2
    ops.search()
    press(obj, "bake")
    assert content(copy) == before != content(*attached(obj, "Rig"))


@pytest.mark.parametrize("file", ["version-1.blend", "release-0.2.0.blend"])
def test_in_an_older_file_the_originals_go_and_the_copies_stay(file, tmp_path):
    saddleflex.unregister()
    reopen(FIXTURES / file)
    names = ["Kit Part A-D", "Kit Tubes", "Designs Design Label", "Cell Tiles", "Saddleflex Sun"]
    copies = [duplicate(bpy.data.objects[name]) for name in names]
    copies[0].name = "A bracket"
    delete(bpy.data.objects["Kit Part A-D"])
    bpy.data.objects["Kit Pin A"].name = "Renamed"
    saddleflex.register()
    press(bpy.data.objects["Kit"], "remove_parts")
    for name in ("Kit", "Leg", "Rigged"):
        if name in bpy.data.objects:
            press(bpy.data.objects[name], "undress")
    bpy.data.objects["Cell"].data.saddleflex.tiles = 1
    assert not {*names, "Renamed"} - {"Designs Design Label"} & set(bpy.data.objects.keys())
    assert all(each.users_scene for each in copies)
    labels = attached(bpy.data.objects["Designs Design Curve"], "Design Label")
    assert len(labels) == 3
    assert copies[2] not in labels


def test_deleting_a_dressed_linkage_takes_its_dressing_and_the_last_takes_the_studio():
    first, second = linkage("bake dress"), linkage("bake dress")
    delete(first)
    assert roles() == ["Camera", "Ground", "Paths", "Sun", "Tubes"]
    delete(second)
    assert not bpy.context.scene.objects
    assert not bpy.data.node_groups


def test_a_deleted_part_is_gone_from_the_file():
    obj = linkage("bake make_parts")
    part = attached(obj, "Part")[0]
    name = part.name
    delete(part)
    assert name not in bpy.data.objects


@pytest.mark.parametrize("how", ["duplicate", "linked duplicate", "whole", "append", "script"])
def test_a_copy_of_a_dressed_linkage_has_its_own_dressing(how, tmp_path):
    obj = linkage("bake dress")
    if how in ("append", "script"):
        copy = bring(save(tmp_path / "library.blend"), obj.name, how)
    else:
        copy = duplicate(obj, *obj.children * (how == "whole"), linked=how == "linked duplicate")
    copy.location.y += 3
    (tubes,), (copied,) = attached(obj, "Tubes"), attached(copy, "Tubes")
    assert copied.users_scene
    shapes = [seen(each, 9) - seen(each, 1) for each in (tubes, copied)]
    assert np.abs(shapes[0]).max() > 0
    assert shapes[1] == pytest.approx(shapes[0], abs=1e-4)
    press(obj, "undress")
    delete(obj)
    assert seen(copied, 9) - seen(copied, 1) == pytest.approx(shapes[0], abs=1e-4)
    assert roles() == ["Camera", "Ground", "Paths", "Sun", "Tubes"]


@pytest.mark.parametrize("how", ["link", "override"])
def test_dress_leaves_a_librarys_linkage_as_it_is(how, tmp_path):
    name = linkage("bake add_rig dress").name
    library = save(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    other = bring(library, name, how)
    before = set(bpy.data.objects)
    obj = linkage("bake dress")
    obj.data.saddleflex.look = "paper"
    assert attached(other, "Tubes")[0]["saddleflex_look"] == "studio"
    press(obj, "undress")
    assert set(bpy.data.objects) == {*before, obj}


def test_a_linked_linkage_with_a_rig_can_be_deleted(tmp_path):
    name = linkage("bake add_rig").name
    library = save(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=f"{library}/Object/", filename=name)
    delete(bpy.data.objects[name])
    assert not bpy.context.scene.objects


def test_the_copy_of_a_tiled_cell_has_its_own_tiles():
    obj = add_example("kagome")
    obj.data.saddleflex.tiles = 3
    (tiles,) = attached(obj, "Tiles")
    shown, copy = seen(tiles), duplicate(obj)
    delete(obj)
    assert roles() == ["Tiles"]
    assert seen(*attached(copy, "Tiles")) == pytest.approx(shown)


BUTTONS = "bake clear add_empties add_rig remove_rig make_parts remove_parts dress dress undress"


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
def test_random_sequences_lose_nothing_of_the_users(seed, tmp_path):
    chance = random.Random(seed)
    name = linkage("bake add_empties add_rig make_parts dress").name
    library, users = save(tmp_path / "library.blend"), {}
    steps = [*BUTTONS.split(), *["duplicate"] * 4, "rename", "delete", "delete", "child"]
    for number, step in enumerate(chance.choices([*steps, "bring", "reopen"], k=40)):
        local = [each for each in bpy.context.scene.objects if not each.library]
        local = sorted((each for each in local if not each.override_library), key=lambda o: o.name)
        linkages = [each for each in local if each.type == "MESH" and ROLE not in each]
        if not linkages:
            linkage("bake")
            continue
        obj = chance.choice(chance.choice([local, local, linkages]))
        print(number, step, obj.name)
        made = None
        if step == "duplicate":
            made = duplicate(obj, linked=chance.random() < 0.5)
        elif step == "child":
            made = bpy.data.objects.new("Child", None)
            bpy.context.scene.collection.objects.link(made)
            made.parent = obj
        elif step == "rename":
            obj.name = f"Renamed {number}"
        elif step == "delete":
            users.pop(obj.get("user's"), None)
            delete(obj)
        elif step == "bring":
            bring(library, name, chance.choice(["append", "link", "override"]))
        elif step == "reopen":
            reopen(save(tmp_path / "scene.blend"))
        else:
            activate(chance.choice(linkages))
            if getattr(ops, step).poll():
                assert getattr(ops, step)() == {"FINISHED"}
        if made:
            made["user's"] = number
            users[number] = content(made)
        found = {each.get("user's"): each for each in bpy.context.scene.objects}
        assert {key: content(found[key]) for key in users if key in found} == users
