"""Files of results: solutions, flows, their tables, and another program's arrival times."""
