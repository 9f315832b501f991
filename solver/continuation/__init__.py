"""Numerical continuation: following a curve of solutions by its Taylor series."""
