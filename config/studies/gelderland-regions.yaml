# After S. van Wieringen (2021), MSc thesis, University of Twente, section 8.1.
format: 1
description: Six regions alone under 3 targets for 2030, and the province as one, at central costs.
case: gelderland
gap: 1e-7  # the optimum is flat, so a wider gap leaves the capacities less sure
stand_in: >-
  The weather, demand and prices are stand-ins for those of the thesis, so only signs, orderings and rough sizes carry
  over. --data DIR runs the study on the author's series.
data_layout: leso
parameter_sets:
  as_run: {}
  as_printed: {scenario: as_printed}
samples: centre
uncertainties:
  pv_cost_factor: {range: [0.38, 0.85], centre: 0.62, scale: sources.pv_*.capex}
  wind_cost_factor: {range: [0.77, 0.98], centre: 0.87, scale: sources.wind.capex}
  battery_cost_factor: {range: [0.41, 0.70], centre: 0.56, scale: stores.battery_*.energy.capex}
  hydrogen_cost_factor: {range: [0.37, 0.69], centre: 0.53, scale: stores.hydrogen_*.*.capex}
derived:
  battery_power_cost_factor: {from: battery_cost_factor, range: [0.42, 0.81], scale: stores.battery_*.power.capex}
levers:
  region:
    achterhoek: {scenario: achterhoek}
    arnhem_nijmegen: {scenario: arnhem_nijmegen}
    cleantech: {scenario: cleantech}
    foodvalley: {scenario: foodvalley}
    noord_veluwe: {scenario: noord_veluwe}
    rivierenland: {scenario: rivierenland}
    gelderland: {}
policies:
  current_target: {}
  target_60: {scenario: target_60}
  target_80: {scenario: target_80}
skip:
  - {region: gelderland, policy: current_target}
  - {region: gelderland, policy: target_80}
analysis:
  designs: {pv: pv_*, wind: wind, battery: battery_*, hydrogen: hydrogen_*}
  whole: gelderland
  places:
    achterhoek: [6.4, 52.0]
    arnhem_nijmegen: [5.9, 51.9]
    cleantech: [6.1, 52.2]
    foodvalley: [5.7, 52.1]
    noord_veluwe: [5.8, 52.4]
    rivierenland: [5.3, 51.9]
