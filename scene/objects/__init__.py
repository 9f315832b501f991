"""The objects that the add-on puts beside a framework."""
