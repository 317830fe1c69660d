"""The data layer: raw maps, weather and demand in, the tables of a case out. It knows nothing of the LP."""
