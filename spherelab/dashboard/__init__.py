"""The Panel dashboard: one module a view, on shared state, controls and components."""
