"""These modules make the solid shapes and the paths that a dressed framework wears."""
