"""Serving the dashboard: who may reach it, and each visit's beginning and end."""
