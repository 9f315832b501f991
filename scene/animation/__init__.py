"""These modules write and read Blender's animation data: shape keys, F-curves and actions."""
