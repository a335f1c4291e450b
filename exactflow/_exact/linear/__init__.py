"""Exact linear algebra: equations, linear programs, complementarity problems and polytopes."""
