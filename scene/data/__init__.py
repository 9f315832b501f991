"""What is saved beside a mesh, as `mesh.saddleflex`: settings, and what was worked out from it."""
