"""The design of a planar kit: its plates, their layers, and the hardware on its pins."""
