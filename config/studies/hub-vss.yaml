# van der Ploeg (2024), Energy Supply Reliability-Based Optimisation for the Development of Energy Hubs, MSc thesis,
# University of Twente, section 5.4.
format: 1
description: What it costs to size the business park for a mean year instead of for its draws (van der Ploeg 2024)
case: energy-hub
vss:
  repeats: 10
  penalties:
    [25 EUR/kWh, 50 EUR/kWh, 75 EUR/kWh, 150 EUR/kWh, 250 EUR/kWh, 500 EUR/kWh, 750 EUR/kWh, 1000 EUR/kWh,
     1250 EUR/kWh, 1500 EUR/kWh, 1750 EUR/kWh, 2000 EUR/kWh]
