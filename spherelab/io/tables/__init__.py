"""Reading tables as people save them. docs/observations.md lists the forms."""
