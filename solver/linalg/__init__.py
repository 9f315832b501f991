"""Linear algebra that hides whether a matrix is sparse. Vectors are rows, alone or in stacks."""
