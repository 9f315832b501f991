"""Readers of frameworks and paths, and writers of frameworks, motions and figures."""
