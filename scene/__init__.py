"""The only layer that reads and writes Blender's data."""
