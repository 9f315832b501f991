"""Install an extension zip as a user does, run the main job, make a kit, fit, and report.

Run by test_extension.py in a Python of its own: install_and_bake.py ZIP_OR_INDEX REPORT
"""

import json
import sys
from importlib.util import find_spec
from pathlib import Path

import bpy

BUNDLED = ("scipy", "manifold3d", "ezdxf")

archive, report = sys.argv[1:]
present_before = [name for name in ("saddleflex", *BUNDLED) if find_spec(name)]

if archive.endswith(".zip"):
    bpy.ops.extensions.package_install_files(
        filepath=archive, repo="user_default", enable_on_install=True
    )
else:
    bpy.context.preferences.system.use_online_access = True  # needed even for a local folder
    repositories = bpy.context.preferences.extensions.repos
    team = repositories.new(name="Team", module="team", remote_url=Path(archive).as_uri())
    Path(team.directory).mkdir(parents=True, exist_ok=True)
    bpy.ops.extensions.repo_sync(repo_directory=team.directory)
    bpy.ops.extensions.package_install(repo_directory=team.directory, pkg_id="saddleflex")
bpy.ops.saddleflex.add_example(name="heptagon-1")
bpy.ops.saddleflex.search()
bpy.ops.saddleflex.bake()

scene, drawing = bpy.context.scene, bpy.context.active_object
frames = []
for frame in range(scene.frame_start, scene.frame_end + 1):
    scene.frame_set(frame)
    mesh = drawing.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    frames.append([list(vertex.co) for vertex in mesh.vertices])

bpy.ops.saddleflex.dress()
dressed = sum(len(child.data.polygons) for child in drawing.children if "Tubes" in child.name)
bpy.ops.saddleflex.make_parts()
bpy.ops.saddleflex.export_kit(directory=str(Path(report).with_name("kit")))

bpy.ops.saddleflex.add_example_paths()
scene.saddleflex_fit.seconds = 1
bpy.ops.saddleflex.fit()

observed = {
    "fitted": len(bpy.context.active_object.data.saddleflex.fits.candidates),
    "dressed": dressed if scene.camera else 0,
    "present_before": present_before,
    "libraries": [sys.modules[name].__file__ for name in BUNDLED],
    "parts": [len(part.data.polygons) for part in drawing.children if " Part " in part.name],
    "bars": [list(edge.vertices) for edge in drawing.data.edges],
    "frames": frames,
}
Path(report).write_text(json.dumps(observed), encoding="utf-8")
