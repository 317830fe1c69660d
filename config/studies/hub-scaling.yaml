# van der Ploeg (2024), Energy Supply Reliability-Based Optimisation for the Development of Energy Hubs, MSc thesis,
# University of Twente, section 5.3.
format: 1
description: How time, cost and design of the business park change with the number of draws (van der Ploeg 2024)
case: energy-hub
scaling:
  - {weeks_per_season: 1, draws: [1, 5, 8, 10, 12, 15, 20]}
  - {weeks_per_season: 2, draws: [1, 5, 10, 15, 20]}
