"""Switching on and off, and the state that the panel shows."""

import subprocess
import sys
from pathlib import Path

import bpy

import saddleflex
from saddleflex.ui.state import state_of
from studio import add_example, draw, move, ops

PROMISED = """
    add_example(name,prepared) import_framework(filepath,merge) export_framework(filepath)
    mend(flaw) fit() add_example_paths()
    set_free_bar() lock_bar() pin(axes) unpin() set_weight(weight) set_crease(kind)
    set_length(length) release_length() drag(joint,target)
    add_slider() fix_angle(angle) make_panels() remove_constraint(row)
    set_lattice(a,b,c) lattice_from_selection() remove_lattice()
    survey(distinct) free_candidate(row) search(distinct) step_assembly(step) add_landscape(result)
    snap() trace_designs(result) adopt_design()
    bake(result,drive) keep(result,name) clear() set_crank() add_motor() set_paths() use_mesh()
    remove_motor(row)
    map_motion() add_rig() remove_rig()
    add_empties() dress(look) undress() export_gltf(filepath)
    make_parts() remove_parts() export_kit(directory) export_robot(filepath,meshes)
"""


def signature(operator):
    names = getattr(ops, operator).get_rna_type().properties.keys()
    blenders_own = ("rna_type", "filter_glob", "check_existing")
    return f"{operator}({','.join(name for name in names if name not in blenders_own)})"


def test_the_operators_and_their_arguments_are_those_promised():
    assert sorted(map(signature, dir(ops))) == sorted(PROMISED.split())


def test_the_manual_names_every_operator():
    manual = (Path(__file__).parents[2] / "docs" / "scripts.md").read_text(encoding="utf-8")
    assert len(dir(ops)) == len(PROMISED.split())
    assert [name for name in dir(ops) if f"`{name}(" not in manual] == []


def test_switching_off_leaves_nothing_behind():
    saddleflex.unregister()
    assert not dir(ops)
    assert not hasattr(bpy.types.Mesh, "saddleflex")
    assert not hasattr(bpy.types.Scene, "saddleflex_fit")
    assert not [name for name in dir(bpy.types) if name.startswith("SADDLEFLEX")]
    handlers = bpy.app.handlers.depsgraph_update_post
    assert not [handler for handler in handlers if handler.__module__.startswith("saddleflex")]


def test_switching_on_does_not_load_the_heavy_libraries(tmp_path):
    script = (
        "import bpy, saddleflex, sys; saddleflex.register(); "
        "assert not {'scipy', 'manifold3d', 'ezdxf'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path, timeout=60)


def test_the_manuals_script_runs_and_exits_cleanly(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "scripts.md").read_text(encoding="utf-8")
    script = manual.partition("```python")[2].partition("```")[0]
    ran = subprocess.run(
        [sys.executable, "-c", script], check=True, cwd=tmp_path, timeout=60, capture_output=True
    )
    assert b"'saddle'" in ran.stdout


def test_the_panels_state_is_cached_until_the_mesh_changes():
    obj, scene = add_example("four-bar"), bpy.context.scene
    ops.search()
    state = state_of(obj, scene)
    assert (state.analysis.verdict, state.analysis.flexes, state.stale) == ("mechanism", 1, False)
    assert state_of(obj, scene) is state
    move(2, (0.1, 0, 0))
    assert state_of(obj, scene).stale


def test_the_panels_state_carries_a_problem():
    obj = draw([(0, 0, 0), (0, 0, 0), (1, 0, 0)], [(0, 1), (1, 2)])
    assert "zero length" in str(state_of(obj, bpy.context.scene).problem)
