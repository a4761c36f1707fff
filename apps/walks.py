"""The Walks view alone, to embed in a course page: panel serve apps/walks.py."""

import spherelab as sl

sl.page("walks", kernel="wendland_c4(c=1.5, tau=6)").servable()
