"""Plots for figures of your own, on Matplotlib axes or as HoloViews objects.

Each function takes one thing, a list of them, or a dict of them by name. It draws on the axes `ax`
with your own rcParams and returns them, so that panels combine in any layout. Without `ax` it opens
a new figure. With ``backend="bokeh"`` it returns a HoloViews object instead.

- `kernel`, `coefficients` and `covariance` compare kernels and fits.
- `curvature` and `tapers` show the bounds on the least curvature, and the tapers behind them.
- `map` and `globe` show fields, and `schoenberg_functions` a model's dependence on time.
- `style` is the style of spherelab's own figures for journals.
"""

from spherelab.plot.bounds import curvature, tapers
from spherelab.plot.fields import globe, map
from spherelab.plot.journal import style
from spherelab.plot.kernels import coefficients, covariance, kernel, schoenberg_functions

__all__ = [
    "coefficients",
    "covariance",
    "curvature",
    "globe",
    "kernel",
    "map",
    "schoenberg_functions",
    "style",
    "tapers",
]
