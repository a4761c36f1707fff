"""From text to values: the text form of kernels and models, and the text of options."""
