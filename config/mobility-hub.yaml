# After S. van Wieringen (2021), Transitioning to cost-optimal renewable energy systems under uncertainty, MSc thesis,
# University of Twente, section 7.2. The figures are those that the author ran; the scenario as_printed has the printed ones.
# Each capex is a base cost, which the studies multiply by a factor. Each discount_rate is a real cost of capital, with
# 50% equity, 25% tax and 1.5% inflation.
format: 1
description: Wind, PV and batteries for twenty fast chargers on a weak grid near Deventer; stand-in series.
data_folder: ../data/gelderland
nodes: [site]
carriers: [electricity, charging]
demand:
  charging:
    load: {profile: "demand.csv.gz:charging", share: 0.85}  # what reaches the cars
    revenue: 411.764705882  # 350 EUR/MWh on the load before the chargers' loss
sources:
  pv_south: &pv
    carrier: electricity
    availability: weather.csv.gz:deventer_pv_south
    capex: 800 EUR/kW
    fom_share: 0.015
    lifetime: 25
    discount_rate: 0.0492610837
  pv_east: {<<: *pv, availability: "weather.csv.gz:deventer_pv_east"}
  pv_west: {<<: *pv, availability: "weather.csv.gz:deventer_pv_west"}
  pv_soundwall: {<<: *pv, availability: "weather.csv.gz:deventer_pv_soundwall"}
  wind:
    carrier: electricity
    availability: weather.csv.gz:deventer_wind
    capex: 1300 EUR/kW
    fom_share: 0.03
    lifetime: 20
    discount_rate: 0.0640394089
  grid_import: {carrier: electricity, existing: 1, variable_cost: "prices.csv.gz:market_2030"}
sinks:
  grid_export: {carrier: electricity, existing: 1, price: "prices.csv.gz:market_2030"}
  dump:
    description: Takes any surplus for free, also what is imported at a negative price.
    carrier: electricity
converters:
  chargers:
    description: Twenty of 150 kW, at 65,000 EUR each.
    input: electricity
    outputs: {charging: 0.85}
    existing: 3
    max_capacity: 3
    existing_pays_capex: true
    capex: 433.333333333 EUR/kW
    lifetime: 15
    discount_rate: 0.0492610837
stores:
  battery_2h: &battery
    carrier: electricity
    duration: 2
    energy: {capex: 277 EUR/kWh, fom_share: 0.025}
    power: {capex: 257 EUR/kW, fom_share: 0.025}
    lifetime: 15
    discount_rate: 0.0492610837
    charge_efficiency: 0.921954446  # r, the root of 0.85
    discharge_efficiency: 0.927604586  # 1 / (2 - r)
    standing_loss: 0.0005
    start_level: 0.7
    wear_cost: 0.01
  battery_6h: {<<: *battery, duration: 6}
  battery_10h: {<<: *battery, duration: 10}
scenarios:
  as_printed:
    sources.pv_south.capex: 1020 EUR/kW
    sources.pv_east.capex: 1020 EUR/kW
    sources.pv_west.capex: 1020 EUR/kW
    sources.pv_soundwall.capex: 1020 EUR/kW
    sources.wind.capex: 1350 EUR/kW
    stores.battery_2h.discharge_efficiency: 0.921954446
    stores.battery_6h.discharge_efficiency: 0.921954446
    stores.battery_10h.discharge_efficiency: 0.921954446
    demand.charging.revenue: 350
  physical-curtailment: {sinks.dump.enabled: false}  # only what is generated can be curtailed
