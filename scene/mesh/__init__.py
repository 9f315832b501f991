"""Read a mesh as the drawing of a framework, and write a framework as a mesh.

Start at `reading`. It takes a `snapshot`, from which `drawing` makes a framework without `bpy`.
"""
