"""These modules make the objects that the add-on puts beside a framework."""
