"""Which machine a drawing shows: the joints that move as one link."""
