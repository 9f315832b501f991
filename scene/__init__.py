"""This layer holds the only code that reads and writes Blender's data."""
