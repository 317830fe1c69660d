# van der Ploeg (2024), Energy Supply Reliability-Based Optimisation for the Development of Energy Hubs, MSc thesis,
# University of Twente, section 5.6.
format: 1
description: What 25 years of ageing do to five designs of the business park (van der Ploeg 2024)
case: energy-hub
ageing:
  penalties: [25 EUR/kWh, 250 EUR/kWh, 500 EUR/kWh, 750 EUR/kWh, 1750 EUR/kWh]
  years: [5, 10, 15, 20, 25]
  fresh_draws: 12
