"""What a drawing shows before anything is solved: rigid clusters, pins, thin links, rounding."""
