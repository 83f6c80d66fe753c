"""One module for each resource: its JSON, its filters and its view."""
