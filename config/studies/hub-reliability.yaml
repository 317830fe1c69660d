# van der Ploeg (2024), Energy Supply Reliability-Based Optimisation for the Development of Energy Hubs, MSc thesis,
# University of Twente, sections 5.5 and 6.2. The fresh draws, the budget and the threshold are not the thesis's.
format: 1
description: The business park's front of cost against unserved energy (van der Ploeg 2024)
case: energy-hub
front:
  penalties:
    [0 EUR/kWh, 25 EUR/kWh, 50 EUR/kWh, 75 EUR/kWh, 100 EUR/kWh, 150 EUR/kWh, 200 EUR/kWh, 250 EUR/kWh,
     500 EUR/kWh, 750 EUR/kWh, 1000 EUR/kWh, 1250 EUR/kWh, 1500 EUR/kWh, 1750 EUR/kWh, 2000 EUR/kWh,
     2500 EUR/kWh]
  fresh_draws: 24
  budget: 250000 EUR
  max_unserved_share: 0.05 %
