"""The Motion view alone, to embed in a course page: panel serve apps/motion.py."""

import spherelab as sl

sl.page("motion").servable()
