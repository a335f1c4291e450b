"""What users ask for: each function here runs a solver or the verifier, and returns a result."""
