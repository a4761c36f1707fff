"""Guided tours of the dashboard. The `.txt` files here are the ones that come with it."""
