"""These modules draw figures for papers. They need matplotlib, which is optional."""
