"""Each view's settings and the plots that follow from them, the gallery and the lessons.

Nothing here needs Panel or a page.
"""
