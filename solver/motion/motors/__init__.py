"""The kinds of motor. Each is one file, with its input coordinate."""
