"""Write and read Blender's animation data: shape keys, F-curves, actions and drivers."""
