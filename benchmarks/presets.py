"""The Fields view's presets, against the targets of the group `browser`."""

from benchmarks.browser import measure_presets as measure

__all__ = ["measure"]
