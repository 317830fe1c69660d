"""The step `land`, with its rules, its rasters and its map."""
