"""Rigid origami: sheets with creases, and their folding."""
