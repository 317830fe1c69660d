# After S. van Wieringen (2021), Transitioning to cost-optimal renewable energy systems under uncertainty, MSc thesis,
# University of Twente, section 7.2. The figures are those that the author ran; the scenario as_printed has the printed ones.
# Each capex is a base cost, which the studies multiply by a factor. Each discount_rate is a real cost of capital, with
# 50% equity, 25% tax and 1.5% inflation.
format: 1
description: Wind, PV and batteries for twenty fast chargers on a weak grid near Deventer; stand-in series.
caveat: The hourly weather, demand and prices are stand-ins, scaled to the yearly figures of the thesis.
data_folder: ../data/gelderland
nodes: [site]
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
  - {name: charging, label: Charging, colour: "#56b4e9"}
demand:
  charging:
    load: {profile: "demand.csv.gz:charging", share: 0.85}  # what reaches the cars
    revenue: 411.764705882  # 350 EUR/MWh on the load before the chargers' loss
sources:
  pv_south: &pv
    label: PV facing south
    colour: "#f4c32f"
    carrier: electricity
    availability: weather.csv.gz:deventer_pv_south
    capex: 800 EUR/kW
    fom_share: 0.015
    lifetime: 25
    discount_rate: 0.0492610837
  pv_east: {<<: *pv, label: PV facing east, colour: "#f9d6a9", availability: "weather.csv.gz:deventer_pv_east"}
  pv_west: {<<: *pv, label: PV facing west, colour: "#e87029", availability: "weather.csv.gz:deventer_pv_west"}
  pv_soundwall:
    {<<: *pv, label: PV on the sound wall, colour: "#b9a079",
     availability: "weather.csv.gz:deventer_pv_soundwall"}
  wind:
    label: Wind
    colour: "#3986c9"
    carrier: electricity
    availability: weather.csv.gz:deventer_wind
    capex: 1300 EUR/kW
    fom_share: 0.03
    lifetime: 20
    discount_rate: 0.0640394089
  grid_import:
    {label: Grid import, colour: "#5e4a9c",
     carrier: electricity, existing: 1, variable_cost: "prices.csv.gz:market_2030"}
sinks:
  grid_export:
    {label: Grid export, colour: "#1f6c7b",
     carrier: electricity, existing: 1, price: "prices.csv.gz:market_2030"}
  dump:
    label: Surplus dumped
    colour: "#896659"
    description: Takes any surplus for free, also what is imported at a negative price.
    carrier: electricity
converters:
  chargers:
    label: Fast chargers
    colour: "#2bb09e"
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
    label: Battery 2 h
    colour: "#a192f8"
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
  battery_6h: {<<: *battery, label: Battery 6 h, colour: "#da99cd", duration: 6}
  battery_10h: {<<: *battery, label: Battery 10 h, colour: "#7b2051", duration: 10}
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
