"""Moving among singular designs: along a curve of them, or to the nearest."""
