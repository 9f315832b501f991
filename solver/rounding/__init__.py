"""Undoing rounding: the special framework, if any, that lies within a drawing's precision."""
