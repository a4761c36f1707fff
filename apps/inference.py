"""The Inference view alone, to embed in a course page: panel serve apps/inference.py."""

import spherelab as sl

sl.page("inference").servable()
