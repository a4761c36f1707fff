"""A view or a lesson as one web page, whose sliders work with no server."""
