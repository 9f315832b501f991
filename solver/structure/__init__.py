"""Which machine a drawing shows: its links, its ground, what slides, and how exact it is."""
