"""The page of each view, which lays out its controls and pictures and keeps them current."""
