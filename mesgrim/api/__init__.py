"""Loading, building and solving: the stages, joined up. `mesgrim` itself lists what is public."""
