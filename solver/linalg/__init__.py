"""This package hides whether a matrix is dense or sparse. Vectors are rows, alone or in stacks."""
