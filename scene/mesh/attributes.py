"""Read and write a mesh's attributes as arrays, in Object or Edit Mode."""

from dataclasses import dataclass
from typing import Any

import bmesh
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from ..schema.saved import mesh_of
from .elements import Domain, elements_of, flattened


@dataclass(frozen=True)
class Attribute:
    """A mesh attribute by its `name`: an integer, or a `vector`, for each element of `domain`.

    There are no booleans, because Blender 4.2 cannot reach them in Edit Mode.
    """

    name: str
    domain: Domain
    vector: bool = False

    def read(self, obj: Object) -> NDArray[Any]:
        """Return the values, or zeros if the mesh does not have this attribute."""
        elements = elements_of(obj, self.domain)
        shape, dtype = ((-1, 3), np.float32) if self.vector else ((-1,), np.int32)
        values = np.zeros(len(elements) * (3 if self.vector else 1), dtype)
        if mesh_of(obj).is_editmode:
            if (layer := self._layers(elements).get(self.name)) is not None:
                found = (element[layer] for element in elements)
                values = flattened(found, dtype) if self.vector else np.fromiter(found, dtype)
        elif (stored := self._stored(obj)) is not None:
            stored.data.foreach_get(self._field, values)
        return values.reshape(shape)

    def write(self, obj: Object, values: NDArray[Any]) -> None:
        mesh = mesh_of(obj)
        if mesh.is_editmode:
            elements = elements_of(obj, self.domain)
            layers = self._layers(elements)
            layer = layers.get(self.name) or layers.new(self.name)
            for element, value in zip(elements, values.tolist(), strict=True):
                element[layer] = value
            bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)
        else:
            if self._stored(obj) is None:
                kind: Any = "FLOAT_VECTOR" if self.vector else "INT"
                mesh.attributes.new(self.name, kind, self.domain)
            dtype = np.float32 if self.vector else np.int32
            self._stored(obj).data.foreach_set(self._field, values.astype(dtype).ravel())
            mesh.update()

    @property
    def _field(self) -> str:
        return "vector" if self.vector else "value"

    def _layers(self, elements: Any) -> Any:
        return elements.layers.float_vector if self.vector else elements.layers.int

    def _stored(self, obj: Object) -> Any:
        return mesh_of(obj).attributes.get(self.name)
