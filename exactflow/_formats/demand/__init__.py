"""Demand from files: tables of trips, and how their amounts become inflows."""
