"""The seam between dense and sparse linear algebra. Vectors are rows, alone or in stacks."""
