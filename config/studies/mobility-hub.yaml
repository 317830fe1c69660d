# After S. van Wieringen (2021), MSc thesis, University of Twente, section 7.2.
format: 1
description: Supply for a fast-charging hub, in many futures on 4 sizes of grid link.
case: mobility-hub
gap: 1e-7  # the optimum is flat, so a wider gap leaves the capacities less sure
stand_in: >-
  The weather, demand and prices are stand-ins for those of the thesis, so only signs, orderings and rough sizes carry
  over. --data DIR runs the study on the author's series.
data_layout: leso
parameter_sets:
  as_run: {}
  as_printed: {scenario: as_printed, ranges: {wind_cost_factor: [0.666667, 0.948148]}}  # 900 to 1280 EUR/kW
samples: 200
seed: 2021
uncertainties:
  pv_cost_factor: {range: [0.38, 0.85], centre: 0.62, scale: sources.pv_*.capex}
  wind_cost_factor: {range: [0.77, 0.98], centre: 0.87, scale: sources.wind.capex}
  battery_cost_factor: {range: [0.41, 0.70], centre: 0.56, scale: stores.battery_*.energy.capex}
derived:
  battery_power_cost_factor: {from: battery_cost_factor, range: [0.42, 0.81], scale: stores.battery_*.power.capex}
policies:
  grid_0mw: {set: {sources.grid_import.existing: 0, sinks.grid_export.existing: 0}}
  grid_0.5mw: {set: {sources.grid_import.existing: 0.5, sinks.grid_export.existing: 0.5}}
  grid_1mw: {set: {sources.grid_import.existing: 1, sinks.grid_export.existing: 1}}
  grid_1.5mw: {set: {sources.grid_import.existing: 1.5, sinks.grid_export.existing: 1.5}}
analysis:
  designs: {pv: pv_*, wind: wind, battery: battery_*}
  families: {grid_0mw: 4, grid_0.5mw: 3, grid_1mw: 4, grid_1.5mw: 5}
