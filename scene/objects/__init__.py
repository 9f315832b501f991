"""The objects that are added beside a framework, and what they are built from."""
