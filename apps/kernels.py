"""The Kernels view alone, to embed in a course page: panel serve apps/kernels.py."""

import spherelab as sl

sl.page("kernels", kernel="askey(c=1.25, tau=2)").servable()
