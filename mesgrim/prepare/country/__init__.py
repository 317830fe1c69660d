"""A case for a whole country from open data, in steps that each write one folder."""
