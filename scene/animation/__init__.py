"""What the mesh shows in place of its drawing, through shape keys: a result, a drag or a bake."""
