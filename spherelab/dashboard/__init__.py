"""The Panel dashboard: its pages, their components, and the server."""
