"""The cheapest way to supply a country with electricity, heat and hydrogen."""
