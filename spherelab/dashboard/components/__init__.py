"""The parts that pages are made of. Their scripts and styles are in `static`."""
