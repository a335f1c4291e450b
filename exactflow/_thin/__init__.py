"""Spillback thin flows (section 4 of the paper).

`definition` states them, on the numbered form of `graph`. `find_one` computes one thin flow, and
`find_all` builds on it to compute them all. `problem`, `arc` and `thin_flow` are what users see,
and they load neither folder until something is solved.
"""
