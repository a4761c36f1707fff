"""The whole dashboard: panel serve apps/explorer.py. Add lessons="folder" for your own lessons."""

import spherelab as sl

sl.page().servable()
