"""Runs with infinitely many phases: noticing a repeat, proving it, and passing its end."""
