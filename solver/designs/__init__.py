"""This package follows a curve of singular designs, or finds the one nearest to a drawing."""
