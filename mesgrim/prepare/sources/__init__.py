"""The open data sets: where each lies, how it is fetched, and how it is read."""
