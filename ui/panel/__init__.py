"""The add-on's tab in the sidebar, with a module for one or two of its sections."""
