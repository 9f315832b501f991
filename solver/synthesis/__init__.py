"""Find a planar linkage whose joint draws a wanted path, or one on each of two branches."""
