"""Assur groups: a planar linkage taken apart into steps that each have a closed form."""
