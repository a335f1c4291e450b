"""The result objects. They hold what a solver found, and load none."""
