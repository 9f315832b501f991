"""This layer turns a design into things that can be built and run: kits and robot models."""
