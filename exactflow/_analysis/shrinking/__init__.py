"""Simplifying a network while a predicate holds of it."""
