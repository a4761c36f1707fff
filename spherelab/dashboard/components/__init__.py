"""The browser components. Their JavaScript, shaders and styles are in `spherelab/static`."""
