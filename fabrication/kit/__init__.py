"""These modules design a kit to print or cut, and write its files."""
