"""This package turns traced paths into keyframes, and into a few shapes whose weights play them."""
