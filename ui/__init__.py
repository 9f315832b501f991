"""The sidebar panel, the menus and the overlay, and the add-on's registration."""
