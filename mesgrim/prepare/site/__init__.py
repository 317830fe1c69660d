"""The steps that make one hourly series for one site."""
