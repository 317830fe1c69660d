"""The step `demand`, with its sources."""
