"""Encode triangle meshes, in millimetres, as STL and 3MF."""

import io
import zipfile
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ..solver.arrays import Floats, Ints, norms
from .markup import add, xml_text

_OPC = "http://schemas.openxmlformats.org/package/2006"  # Open Packaging Conventions
_3MF = "http://schemas.microsoft.com/3dmanufacturing"
_MODEL = "3D/3dmodel.model"
_CONTENT_TYPES = {
    "rels": "application/vnd.openxmlformats-package.relationships+xml",
    "model": "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
}
_STL_HEADER = b"saddleflex, millimetres".ljust(80)
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])


def stl_bytes(vertices: Floats, triangles: Ints) -> bytes:
    corners = vertices[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(triangles), _STL_FACET)
    facets["normal"], facets["corners"] = normals / (norms(normals)[:, None] + 1e-300), corners
    return _STL_HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()


def is_our_stl(content: bytes) -> bool:
    """Say whether `stl_bytes` wrote this. A program that edits an STL writes its own header."""
    return content.startswith(_STL_HEADER)


def three_mf_bytes(objects: Iterable[tuple[str, Floats, Ints]]) -> bytes:
    """Return a 3MF file with one build item for each (name, vertices, triangles)."""
    model = Element("model", unit="millimeter", xmlns=f"{_3MF}/core/2015/02")
    resources, build = SubElement(model, "resources"), SubElement(model, "build")
    for number, (name, vertices, triangles) in enumerate(objects, start=1):
        mesh = add(add(resources, "object", id=number, name=name, type="model"), "mesh")
        points, faces = add(mesh, "vertices"), add(mesh, "triangles")
        for x, y, z in vertices.round(5).tolist():
            add(points, "vertex", x=x, y=y, z=z)
        for a, b, c in triangles.tolist():
            add(faces, "triangle", v1=a, v2=b, v3=c)
        add(build, "item", objectid=number)

    types = Element("Types", xmlns=f"{_OPC}/content-types")
    for extension, content in _CONTENT_TYPES.items():
        add(types, "Default", Extension=extension, ContentType=content)
    rels = Element("Relationships", xmlns=f"{_OPC}/relationships")
    add(rels, "Relationship", Target=f"/{_MODEL}", Id="model", Type=f"{_3MF}/2013/01/3dmodel")
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as package:
        for name, root in (("[Content_Types].xml", types), ("_rels/.rels", rels), (_MODEL, model)):
            package.writestr(name, xml_text(root))
    return out.getvalue()
