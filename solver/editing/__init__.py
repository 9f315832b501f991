"""Changing a drawing while its bars hold: dragging a joint, and reshaping to new lengths."""
