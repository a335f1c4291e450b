"""Reading rates that repeat for ever, so that a check of one round speaks for the later ones."""
