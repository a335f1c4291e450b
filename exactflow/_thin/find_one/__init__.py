"""Finding one thin flow. `search` tries pivoting, then a cold start, then branching."""
