"""Figures by name: those of the papers, and the plots of any view."""
