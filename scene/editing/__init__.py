"""Find what is untidy in a drawing, and change the drawing when the user asks."""
