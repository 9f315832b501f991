"""These modules declare what is saved on a mesh, as `mesh.saddleflex`. They have no behaviour."""
