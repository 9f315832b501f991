"""Turn traced motions into keyframes, and into a few shapes whose weights play them."""
