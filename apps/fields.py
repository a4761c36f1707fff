"""The Fields view alone, to embed in a course page: panel serve apps/fields.py."""

import spherelab as sl

sl.page("fields", preset="jets", coast=True).servable()
