"""These modules design what is built in space: struts, their hubs, and sheets to fold."""
