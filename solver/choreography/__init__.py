"""From traced paths to keyframes, and to the few shapes whose weights play them."""
