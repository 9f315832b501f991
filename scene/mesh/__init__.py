"""A mesh as the drawing of a framework: reading it, marking it, changing it and mending it."""
