"""The Curvature view alone, to embed in a course page: panel serve apps/curvature.py."""

import spherelab as sl

sl.page("curvature", d=2, c=1).servable()
