"""Makes the reference pages of the manual, and the JSON Schema of a case, from the code."""
