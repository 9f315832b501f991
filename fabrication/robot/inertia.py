"""The mass properties of a part, in kilograms and metres."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats
from ..shapes import Mesh

METRES_PER_MM = 1e-3


@dataclass(frozen=True, eq=False)
class Inertia:
    """A solid's mass, its centre of mass, and its inertia tensor about that centre."""

    mass: float
    centre: Floats
    tensor: Floats

    def about(self, point: Floats) -> float:
        """Return an upper bound on the moment of inertia about any axis through the point."""
        return float(np.trace(self.tensor) / 2 + self.mass * np.sum((self.centre - point) ** 2))


def inertia_of(mesh: Mesh, density: float) -> Inertia:
    """Return the exact inertia of a closed mesh, which is given in millimetres.

    It is a sum over tetrahedra, each of which joins one triangle to a common apex.
    """
    apex = mesh.vertices.mean(axis=0)
    corners = (mesh.vertices - apex)[mesh.triangles] * METRES_PER_MM
    masses, sums = density * np.linalg.det(corners) / 6, corners.sum(axis=1)
    mass = float(masses.sum())
    centre = masses @ sums / (4 * mass)
    points = np.concatenate([corners, sums[:, None]], axis=1)
    spread = np.einsum("t,tpi,tpj->ij", masses, points, points) / 20
    spread -= mass * np.outer(centre, centre)
    return Inertia(mass, centre + apex * METRES_PER_MM, np.trace(spread) * np.eye(3) - spread)
