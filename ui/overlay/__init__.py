"""Draw the framework's marks, stress and flexes over the 3D viewport."""
