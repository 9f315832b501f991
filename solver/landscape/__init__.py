"""The energy landscape over two angles, as in the paper's Figure 1."""
