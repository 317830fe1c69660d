# No restriction: every CORINE class counts in full, towns and water too. Only --exclude and unknown land are left out.
# Densities from Feijen (2021), MSc thesis, TU Delft.
format: 1
technologies:
  wind: {density: 5 MW/km2, suitability: all}
  solar: {density: 30 MW/km2, suitability: all}
