"""Observations from a table, as people save one. docs/observations.md lists the forms."""
