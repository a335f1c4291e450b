"""Finding all thin flows, as a union of polytopes, and choosing among them."""
