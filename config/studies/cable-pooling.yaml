# After S. van Wieringen (2021), MSc thesis, University of Twente, section 7.1.
format: 1
description: PV and batteries on a wind farm's link, in many futures under 3 policies.
case: cable-pooling
gap: 1e-7  # the optimum is flat, so a wider gap leaves the capacities less sure
stand_in: >-
  The weather, demand and prices are stand-ins for those of the thesis, so only signs, orderings and rough sizes carry
  over. --data DIR runs the study on the author's series.
data_layout: leso
parameter_sets:
  as_run: {}
  as_printed: {scenario: as_printed}
samples: 200
seed: 2021
uncertainties:
  pv_cost_factor: {range: [0.38, 0.85], centre: 0.62, scale: sources.pv_*.capex}
  battery_cost_factor: {range: [0.41, 0.70], centre: 0.56, scale: stores.battery_*.energy.capex}
derived:
  battery_power_cost_factor: {from: battery_cost_factor, range: [0.42, 0.81], scale: stores.battery_*.power.capex}
policies:
  floor: {}
  no_floor: {scenario: no_floor}
  cheap_battery: {ranges: {battery_cost_factor: [0.10, 0.41], battery_power_cost_factor: [0.10, 0.41]}}
analysis:
  designs: {pv: pv_*, battery: battery_*}
