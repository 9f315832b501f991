"""Operators are thin: they gather, call and report.

They import the solver's heavy modules when they run, so that Blender starts fast.
"""
