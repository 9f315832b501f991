"""Whether one configuration is rigid, moves, or branches."""
