"""Singular designs: a curve of them, or the one nearest to a drawing."""
