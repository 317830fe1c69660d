# After S. van Wieringen (2021), MSc thesis, University of Twente, section 8.2.
format: 1
description: The province in 2030, in many futures under 4 targets.
case: gelderland
gap: 1e-7  # the optimum is flat, so a wider gap leaves the capacities less sure
stand_in: >-
  The weather, demand and prices are stand-ins for those of the thesis, so only signs, orderings and rough sizes carry
  over. --data DIR runs the study on the author's series.
data_layout: leso
parameter_sets:
  as_run: {}
  as_printed:
    scenario: as_printed
    ranges: {wind_cost_factor: [0.666667, 0.948148]}  # 900 to 1280 EUR/kW
    set: {targets.imports.credit_last_step: false}
samples: 250
seed: 2021
uncertainties:
  pv_cost_factor: {range: [0.38, 0.85], centre: 0.62, scale: sources.pv_*.capex}
  wind_cost_factor: {range: [0.77, 0.98], centre: 0.87, scale: sources.wind.capex}
  battery_cost_factor: {range: [0.41, 0.70], centre: 0.56, scale: stores.battery_*.energy.capex}
  hydrogen_cost_factor: {range: [0.37, 0.69], centre: 0.53, scale: stores.hydrogen_*.*.capex}
derived:
  battery_power_cost_factor: {from: battery_cost_factor, range: [0.42, 0.81], scale: stores.battery_*.power.capex}
policies:
  no_target: {scenario: no_target}
  target_60: {scenario: target_60}
  target_80: {scenario: target_80}
  target_100: {scenario: [target_100, last-hour-credit]}  # at lower targets the credit is worth next to nothing
analysis:
  designs: {pv: pv_*, wind: wind, battery: battery_*, hydrogen: hydrogen_*}
  families: {no_target: 2, target_60: 3, target_80: 3, target_100: 4}
