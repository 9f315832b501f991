"""The property groups that are saved on a mesh, as `mesh.saddleflex`. They have no behaviour."""
