"""Path synthesis: find a planar linkage that draws a path, or one on each of two branches."""
