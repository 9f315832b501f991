"""Figures for papers. They need matplotlib, which is optional."""
