"""From a design to things that can be built and run: kits and robot models."""
