"""Show a result, a design or a motion in place of the drawing."""
