"""Robot models, written as MJCF and URDF."""

EXTENSIONS = (".xml", ".urdf")
DENSITY = 1240.0  # of PLA, in kg/m³
