"""The paper's Figure 1: the energy over two angles."""
