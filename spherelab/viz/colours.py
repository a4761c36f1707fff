"""One colour for each quantity, in every view. Lines use the Okabe–Ito palette."""

import colorcet

KERNEL = "#0072b2"
NEGATIVE = "#d55e00"
PINNED = "#cc79a7"
GUIDE = "#6b7280"
INK = "#1f2937"
ISOTROPIC = KERNEL
ANISOTROPIC = "#e69f00"
LOWER_BOUND = "#009e73"
CAP_BOUND = KERNEL
BESSEL_BOUND = "#e69f00"
BAND = "#56b4e9"

FIELD_MAP: list[str] = list(colorcet.b_diverging_bwr_20_95_c54)
VARIANCE_MAP: list[str] = list(colorcet.b_linear_worb_100_25_c53)
CORRELATION_MAP: list[str] = list(colorcet.b_diverging_protanopic_deuteranopic_bwy_60_95_c32)
SCHOENBERG_MAP: list[str] = list(colorcet.b_linear_blue_95_50_c20)
