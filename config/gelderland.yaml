# After S. van Wieringen (2021), Transitioning to cost-optimal renewable energy systems under uncertainty, MSc thesis,
# University of Twente, chapters 8 and 9. The figures are those that the author ran; the scenario as_printed has the printed ones.
# Each capex is a base cost, which the studies multiply by a factor. Each discount_rate is a real cost of capital, with
# 20% equity, 25% tax and 1.5% inflation.
format: 1
description: Wind, PV, batteries and hydrogen for the province of Gelderland, or one of its regions; stand-in series.
caveat: The hourly weather, demand and prices are stand-ins, scaled to the yearly figures of the thesis.
data_folder: ../data/gelderland
nodes: [site]
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
demand:
  electricity: {load: "demand.csv.gz:gelderland_2030"}
sources:
  pv_south: &pv
    label: PV facing south
    colour: "#f4c32f"
    carrier: electricity
    availability: weather.csv.gz:gelderland_pv_south
    capex: 800 EUR/kW
    fom_share: 0.015
    lifetime: 25
    discount_rate: 0.0197044335
  pv_east: {<<: *pv, label: PV facing east, colour: "#f9d6a9", availability: "weather.csv.gz:gelderland_pv_east"}
  pv_west: {<<: *pv, label: PV facing west, colour: "#e87029", availability: "weather.csv.gz:gelderland_pv_west"}
  wind:
    label: Wind
    colour: "#3986c9"
    carrier: electricity
    availability: weather.csv.gz:gelderland_wind
    capex: 1300 EUR/kW
    fom_share: 0.03
    lifetime: 20
    discount_rate: 0.0256157635
  grid_import:
    {label: Grid import, colour: "#5e4a9c",
     carrier: electricity, existing: 2145.9, variable_cost: "prices.csv.gz:market_2030"}
sinks:
  grid_export:
    {label: Grid export, colour: "#1f6c7b",
     carrier: electricity, existing: 2145.9, price: "prices.csv.gz:market_2030"}
  dump:
    label: Surplus dumped
    colour: "#896659"
    description: Takes any surplus for free, also what is imported at a negative price.
    carrier: electricity
stores:
  battery_2h: &battery
    label: Battery 2 h
    colour: "#a192f8"
    carrier: electricity
    duration: 2
    energy: {capex: 277 EUR/kWh, fom_share: 0.025}
    power: {capex: 257 EUR/kW, fom_share: 0.025}
    lifetime: 15
    discount_rate: 0.0285714286
    charge_efficiency: 0.921954446  # r, the root of 0.85
    discharge_efficiency: 0.927604586  # 1 / (2 - r)
    standing_loss: 0.0005
    start_level: 0.7
    wear_cost: 0.01
  battery_6h: {<<: *battery, label: Battery 6 h, colour: "#da99cd", duration: 6}
  battery_10h: {<<: *battery, label: Battery 10 h, colour: "#7b2051", duration: 10}
  hydrogen_350h: &hydrogen
    label: Hydrogen store 350 h
    colour: "#16336c"
    description: From power to power; one rating covers the electrolyser and the fuel cell.
    carrier: electricity
    duration: 350
    energy: {capex: 31 EUR/kWh}
    power: {capex: 5417 EUR/kW, fom_share: 0.0085}
    lifetime: 18
    discount_rate: 0.0285714286
    charge_efficiency: 0.670820393  # r, the root of 0.45
    discharge_efficiency: 0.752343773  # 1 / (2 - r)
    start_level: 0.1
    wear_cost: 0.01
  hydrogen_700h: {<<: *hydrogen, label: Hydrogen store 700 h, colour: "#a1e2fa", duration: 700}
targets:
  imports:
    description: A target of 60% lets imports cover 40% of the demand. Exports earn no credit.
    sources: [grid_import]
    max_share_of_demand: 0.4
scenarios:
  as_printed:
    sources.pv_south.capex: 1020 EUR/kW
    sources.pv_east.capex: 1020 EUR/kW
    sources.pv_west.capex: 1020 EUR/kW
    sources.wind.capex: 1350 EUR/kW
    stores.battery_2h.discharge_efficiency: 0.921954446
    stores.battery_6h.discharge_efficiency: 0.921954446
    stores.battery_10h.discharge_efficiency: 0.921954446
    stores.hydrogen_350h: {charge_efficiency: 0.632455532, discharge_efficiency: 0.632455532}
    stores.hydrogen_700h: {charge_efficiency: 0.632455532, discharge_efficiency: 0.632455532}
    sources.grid_import.existing: 2150
    sinks.grid_export.existing: 2150
  physical-curtailment: {sinks.dump.enabled: false}  # only what is generated can be curtailed
  no_target: {targets.imports.enabled: false}
  target_60: {targets.imports.max_share_of_demand: 0.4}
  target_80: {targets.imports.max_share_of_demand: 0.2}
  target_100: {targets.imports.max_share_of_demand: 0}
  # As the thesis was run: what the stores gain in the last hour counts as own supply, and so lets as much be imported.
  last-hour-credit: {targets.imports.credit_last_step: true}
  # The six regions of the regional energy strategies in 2030, each with its own target.
  achterhoek:
    demand.electricity.load: demand.csv.gz:achterhoek_2030
    sources.pv_south.availability: weather.csv.gz:achterhoek_pv_south
    sources.pv_east.availability: weather.csv.gz:achterhoek_pv_east
    sources.pv_west.availability: weather.csv.gz:achterhoek_pv_west
    sources.wind.availability: weather.csv.gz:achterhoek_wind
    sources.grid_import.existing: 219.3
    sinks.grid_export.existing: 219.3
    targets.imports.max_share_of_demand: 0.32
  arnhem_nijmegen:
    demand.electricity.load: demand.csv.gz:arnhem_nijmegen_2030
    sources.pv_south.availability: weather.csv.gz:arnhem_nijmegen_pv_south
    sources.pv_east.availability: weather.csv.gz:arnhem_nijmegen_pv_east
    sources.pv_west.availability: weather.csv.gz:arnhem_nijmegen_pv_west
    sources.wind.availability: weather.csv.gz:arnhem_nijmegen_wind
    sources.grid_import.existing: 608.6
    sinks.grid_export.existing: 608.6
    targets.imports.max_share_of_demand: 0.62
  cleantech:
    demand.electricity.load: demand.csv.gz:cleantech_2030
    sources.pv_south.availability: weather.csv.gz:cleantech_pv_south
    sources.pv_east.availability: weather.csv.gz:cleantech_pv_east
    sources.pv_west.availability: weather.csv.gz:cleantech_pv_west
    sources.wind.availability: weather.csv.gz:cleantech_wind
    sources.grid_import.existing: 299.1
    sinks.grid_export.existing: 299.1
    targets.imports.max_share_of_demand: 0.6
  foodvalley:
    demand.electricity.load: demand.csv.gz:foodvalley_2030
    sources.pv_south.availability: weather.csv.gz:foodvalley_pv_south
    sources.pv_east.availability: weather.csv.gz:foodvalley_pv_east
    sources.pv_west.availability: weather.csv.gz:foodvalley_pv_west
    sources.wind.availability: weather.csv.gz:foodvalley_wind
    sources.grid_import.existing: 322.3
    sinks.grid_export.existing: 322.3
    targets.imports.max_share_of_demand: 0.57
  noord_veluwe:
    demand.electricity.load: demand.csv.gz:noord_veluwe_2030
    sources.pv_south.availability: weather.csv.gz:noord_veluwe_pv_south
    sources.pv_east.availability: weather.csv.gz:noord_veluwe_pv_east
    sources.pv_west.availability: weather.csv.gz:noord_veluwe_pv_west
    sources.wind.availability: weather.csv.gz:noord_veluwe_wind
    sources.grid_import.existing: 146.6
    sinks.grid_export.existing: 146.6
    targets.imports.max_share_of_demand: 0.51
  rivierenland:
    demand.electricity.load: demand.csv.gz:rivierenland_2030
    sources.pv_south.availability: weather.csv.gz:rivierenland_pv_south
    sources.pv_east.availability: weather.csv.gz:rivierenland_pv_east
    sources.pv_west.availability: weather.csv.gz:rivierenland_pv_west
    sources.wind.availability: weather.csv.gz:rivierenland_wind
    sources.grid_import.existing: 590.3
    sinks.grid_export.existing: 590.3
    targets.imports.max_share_of_demand: 0.47
  # The province in the four II3050 scenarios for 2050.
  regional:
    demand.electricity.load: demand.csv.gz:regional_2050
    sources.grid_import.variable_cost: prices.csv.gz:regional_2050
    sinks.grid_export.price: prices.csv.gz:regional_2050
  national:
    demand.electricity.load: demand.csv.gz:national_2050
    sources.grid_import.variable_cost: prices.csv.gz:national_2050
    sinks.grid_export.price: prices.csv.gz:national_2050
  european:
    demand.electricity.load: demand.csv.gz:european_2050
    sources.grid_import.variable_cost: prices.csv.gz:european_2050
    sinks.grid_export.price: prices.csv.gz:european_2050
  international:
    demand.electricity.load: demand.csv.gz:international_2050
    sources.grid_import.variable_cost: prices.csv.gz:international_2050
    sinks.grid_export.price: prices.csv.gz:international_2050
