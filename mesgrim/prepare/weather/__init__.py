"""The step `weather`, with its sources and the physics of wind and sun."""
