"""Finding the singular configurations of a framework with a free bar."""
