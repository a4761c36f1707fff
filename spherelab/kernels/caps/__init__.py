"""Tapers that are convolutions of two functions on a cap. docs/tapers.md has the derivations."""
