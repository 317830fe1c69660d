# After S. van Wieringen (2021), MSc thesis, University of Twente, chapter 9.
format: 1
description: The province without imports in 2050, in many futures under 4 scenarios.
case: gelderland
gap: 1e-7  # the optimum is flat, so a wider gap leaves the capacities less sure
stand_in: >-
  The weather, demand and prices are stand-ins for those of the thesis, so only signs, orderings and rough sizes carry
  over. --data DIR runs the study on the author's series.
data_layout: leso
parameter_sets:
  as_run: {scenario: last-hour-credit}
  as_printed: {scenario: as_printed}
scenario: target_100
samples: 250
seed: 2021
uncertainties:
  pv_cost_factor: {range: [0.25, 0.72], scale: sources.pv_*.capex}
  wind_cost_factor: {range: [0.67, 0.95], scale: sources.wind.capex}
  battery_cost_factor: {range: [0.25, 0.70], scale: stores.battery_*.energy.capex}
  hydrogen_cost_factor: {range: [0.13, 0.53], scale: stores.hydrogen_*.*.capex}
derived:
  battery_power_cost_factor: {from: battery_cost_factor, range: [0.25, 0.81], scale: stores.battery_*.power.capex}
policies: [regional, national, european, international]
analysis:
  designs: {pv: pv_*, wind: wind, battery: battery_*, hydrogen: hydrogen_*}
  families: 4
