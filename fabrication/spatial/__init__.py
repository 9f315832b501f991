"""What is built in space: struts with their hubs, and sheets to fold."""
