"""This layer reads frameworks from files, and writes frameworks, motions and figures to them."""
