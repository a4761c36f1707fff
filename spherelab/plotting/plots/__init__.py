"""Each plot, defined once. Bokeh draws it on screen, and Matplotlib draws it for print."""
