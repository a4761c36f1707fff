"""Timings, each beside its target. Run them with `make bench`."""
