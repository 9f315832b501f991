"""Choosing a motion and tracing it: motors, the map of branches, and routes."""
