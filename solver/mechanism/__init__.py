"""A framework read as a machine: its links, its ground, its sliders and its cranks."""
