"""Exact functions of time: linear in pieces, of which some may recur for ever."""
