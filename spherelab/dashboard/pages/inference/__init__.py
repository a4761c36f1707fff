"""The Inference view, and its three parts."""
