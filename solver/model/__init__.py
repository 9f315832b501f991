"""A framework as equations in unknowns that have no units."""
