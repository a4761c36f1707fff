"""From results to pictures: HoloViews plots, and the globe's mesh and PyVista scene."""
