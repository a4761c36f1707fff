"""Typed formulas as trees: reading, writing, evaluating and differentiating them."""
