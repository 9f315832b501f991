"""Figures for papers. Importing any module here needs matplotlib, which is optional."""
