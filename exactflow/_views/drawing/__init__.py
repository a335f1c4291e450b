"""The geometry of pictures, which plots, TikZ and the page share."""
