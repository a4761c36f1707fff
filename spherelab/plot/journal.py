"""The style of spherelab's own figures, for an author's."""

from __future__ import annotations

from contextlib import AbstractContextManager

import matplotlib.style

from spherelab.plotting.sheet import STYLE_SHEET


def style() -> AbstractContextManager[None]:
    """Use the style of spherelab's figures for journals, within a ``with`` block.

    It has 9 point STIX type, colours that are safe for colour-blind readers, and a figure one
    column wide. Make the figure and save it inside the block. For a whole script, use
    ``plt.style.use("spherelab.journal")``.

    Returns
    -------
    context manager
        It restores your rcParams when the block ends.

    Examples
    --------
    >>> import spherelab as sl
    >>> with sl.plot.style():
    ...     sl.plot.kernel(sl.Askey()).figure.savefig("askey.pdf")
    """
    return matplotlib.style.context(STYLE_SHEET)
