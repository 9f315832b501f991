"""The constraints other than bars and pins: a file for each kind, and one table of them."""
