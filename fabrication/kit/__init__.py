"""Kits to print or cut."""
