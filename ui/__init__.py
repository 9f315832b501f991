"""The sidebar panel and the menus."""
