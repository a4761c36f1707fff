"""The globe and its two renderers: Live in a browser, and PyVista in a worker process."""
