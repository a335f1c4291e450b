"""Results as tables and sentences, for a terminal, a notebook or LaTeX."""
