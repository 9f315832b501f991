"""The solid shapes and the paths that Dress adds to a framework for rendering."""
