"""What all formats are made of: files, JSON, sheets and their cells, XML, and pickles."""
