"""This layer draws the sidebar panel, the menus and the overlay, and registers the add-on."""
