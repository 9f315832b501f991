"""A kit to print or cut: its design, and its files."""
