"""A landscape shows the energy over two angles, as in the paper's Figure 1."""
