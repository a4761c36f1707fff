"""Each view's state, and the plots, fields and script that follow from it. No page is needed."""
