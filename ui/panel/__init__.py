"""The panel is the add-on's tab in the sidebar. Each module draws one or two of its sections."""
