"""Following the motions that keep every bar at its length."""
