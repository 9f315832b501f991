"""Frameworks and motions, to and from files."""
