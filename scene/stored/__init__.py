"""Store what the solver found on a mesh, and tell whether it still holds."""
