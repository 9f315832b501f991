"""Show a robot model's links as the kit's own parts."""

from dataclasses import replace

import numpy as np

from ...formats.meshes import stl_bytes
from ...formats.writing import file_stem
from ..kit.design import Kit
from ..kit.solids import part_solids
from ..shapes import mesh_of
from .tree import KinematicTree


def with_meshes(tree: KinematicTree, kit: Kit, stem: str) -> tuple[KinematicTree, dict[str, bytes]]:
    """Return the tree with a file for each part, and those files. They are in millimetres."""
    if kit.stack:
        anchors = [list(plate.anchors) for plate in kit.stack.plan.plates]
    else:
        anchors = [body.joints.tolist() for body in kit.build.bodies]
    links, files = list(tree.links), {}
    for joints, part in zip(anchors, part_solids(kit), strict=True):
        owners = (n for n, link in enumerate(links) if np.isin(joints, link.segments).all())
        number, name = next(owners), f"{file_stem(stem)}-{part.file}"
        links[number] = replace(links[number], meshes=(*links[number].meshes, name))
        files[name] = stl_bytes(*mesh_of(part.solid))
    return replace(tree, links=links), files
