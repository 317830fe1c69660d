# The Netherlands in 30 energy regions, built from nothing and run hour by hour.
#
# Technologies, costs and scenarios: S. Feijen (2021), Optimal design of multi-energy systems with high shares of
# renewable energy sources, MSc thesis, TU Delft, Tables 5.1 and 5.2. The weather and the shapes of demand are
# stand-ins for those of the thesis; SOURCES.md says where the tables come from.
format: 1
description: Electricity, heat and hydrogen for 30 Dutch regions, under a target for renewable supply (Feijen 2021)
caveat: >-
  The hourly weather and the shapes of demand are stand-ins, made from the weather of 2012 at four sites and from German
  load profiles.
data_folder: ../data/netherlands

nodes: regions.csv
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
  - {name: heat, label: Heat, colour: "#d55e00"}
  - {name: hydrogen, label: Hydrogen, colour: "#009e73"}
  - {name: gas, label: Gas, colour: "#e69f00"}
  - {name: biomass, label: Biomass, colour: "#cc79a7"}
time:
  selections:
    seasons: "360:480,2520:2640,4680:4800,6840:6960" # the four blocks of five days that the thesis solved
discount_rate: 0.07 # not stated in the thesis; 7% fits its published investments

demand:
  electricity:
    load: {profile: "demand.csv:electricity", share: "regions.csv:demand_share"}
    unserved_cost: 23000 EUR/MWh
  heat:
    load: {profile: "demand.csv:heat", share: "regions.csv:demand_share"}
    unserved_cost: 23000 EUR/MWh
  hydrogen:
    load: {profile: "demand.csv:hydrogen", share: "regions.csv:demand_share"}

sources:
  wind:
    label: Wind
    colour: "#3986c9"
    carrier: electricity
    availability: wind.csv
    capex: 1100 EUR/kW
    fom: 45 EUR/kW/yr
    lifetime: 25
    variable_cost: 0.015 EUR/MWh
    tags: [renewable, local]
  solar:
    label: Solar
    colour: "#f4c32f"
    carrier: electricity
    availability: solar.csv
    capex: 425 EUR/kW
    fom: 21 EUR/kW/yr
    lifetime: 25
    variable_cost: 0.01 EUR/MWh
    tags: [renewable, local]
  hydrogen_import: # blue hydrogen, which the thesis counts as renewable
    label: Hydrogen import
    colour: "#a1e2fa"
    carrier: hydrogen
    variable_cost: 52.25 EUR/MWh
    tags: [renewable]
  biomass:
    label: Biomass supply
    colour: "#4f944f"
    carrier: biomass
    variable_cost: 45.26 EUR/MWh
    tags: [renewable]
  gas:
    label: Natural gas supply
    colour: "#896659"
    carrier: gas
    variable_cost: 27.6 EUR/MWh
  electricity_import:
    label: Electricity import
    colour: "#5e4a9c"
    carrier: electricity
    nodes: [Achterhoek, Goeree-Overflakkee, Groningen, Noord- en Midden-Limburg, Twente, Zeeland]
    existing: regions.csv:import_capacity_mw
    variable_cost: 38.5 EUR/MWh

# Capacity and costs are per kW of input. The heat pump and the boilers are far less efficient than real ones; they are
# kept as published, and the scenario "modern" replaces them.
converters:
  electrolyser:
    label: Electrolyser
    colour: "#2bb09e"
    input: electricity
    outputs: {hydrogen: 0.72}
    capex: 965 EUR/kW
    fom: 30 EUR/kW/yr
    lifetime: 30
  heat_pump:
    label: Heat pump
    colour: "#e87029"
    input: electricity
    outputs: {heat: 0.9}
    capex: 1390 EUR/kW
    fom: 10 EUR/kW/yr
    lifetime: 15
  ccgt_hydrogen:
    label: Hydrogen power plant
    colour: "#bb589e"
    input: hydrogen
    outputs: {electricity: 0.7}
    capex: 800 EUR/kW
    fom: 11.3 EUR/kW/yr
    lifetime: 30
  ccgt_biomass:
    label: Biomass power plant
    colour: "#195233"
    input: biomass
    outputs: {electricity: 0.487}
    capex: 2327 EUR/kW
    fom: 90 EUR/kW/yr
    lifetime: 33
  ccgt_gas:
    label: Gas power plant
    colour: "#b9a079"
    input: gas
    outputs: {electricity: 0.6}
    capex: 800 EUR/kW
    fom: 20 EUR/kW/yr
    lifetime: 30
  boiler_hydrogen:
    label: Hydrogen boiler
    colour: "#da99cd"
    input: hydrogen
    outputs: {heat: 0.6}
    capex: 1300 EUR/kW
    fom: 40 EUR/kW/yr
    lifetime: 25
  boiler_biomass:
    label: Biomass boiler
    colour: "#9fce6d"
    input: biomass
    outputs: {heat: 0.65}
    capex: 750 EUR/kW
    fom: 26 EUR/kW/yr
    lifetime: 25
  boiler_gas:
    label: Gas boiler
    colour: "#522810"
    input: gas
    outputs: {heat: 0.6}
    capex: 1300 EUR/kW
    fom: 40 EUR/kW/yr
    lifetime: 15

stores:
  battery:
    label: Battery
    colour: "#a192f8"
    carrier: electricity
    energy: {capex: 450 EUR/kWh}
    power: {capex: 650 EUR/kW, fom: 0.9 EUR/kW/yr}
    lifetime: 10
    charge_efficiency: 0.9
    discharge_efficiency: 0.9
  heat_store:
    label: Heat store
    colour: "#f9d6a9"
    carrier: heat
    energy: {capex: 100 EUR/kWh}
    power: {capex: 3340 EUR/kW, fom: 0.7 EUR/kW/yr}
    lifetime: 30
    charge_efficiency: 0.75
    discharge_efficiency: 0.75
  hydrogen_store: # the printed costs do not fit the published results; see the scenario printed-storage
    label: Hydrogen store
    colour: "#16336c"
    carrier: hydrogen
    energy: {capex: 2.4 EUR/kWh}
    power: {capex: 60 EUR/kW, fom: 0.04 EUR/kW/yr}
    lifetime: 25
    charge_efficiency: 1.0
    discharge_efficiency: 1.0

networks:
  line:
    label: Power line
    colour: "#7b2051"
    carrier: electricity
    edges: edges.csv
    capex: 10000 EUR/MW/km
    loss_per_km: 0.0005
    detour: 1.25
    lifetime: 40
  pipe:
    label: Hydrogen pipeline
    colour: "#1f6c7b"
    carrier: hydrogen
    edges: edges.csv
    capex: 82 EUR/MW/km
    loss_per_km: 0.000175
    detour: 1.25
    lifetime: 40

# Shares of all primary supply. Wind and solar must make up 70% of the renewable target.
targets:
  renewable: {tag: renewable, min_share: 0.8}
  local: {tag: local, min_share: 0.56}

scenarios:
  # A multi-energy system with no further limit. The case as it stands is mes-80.
  mes-0: {targets.renewable.min_share: 0, targets.local.min_share: 0}
  mes-20: {targets.renewable.min_share: 0.2, targets.local.min_share: 0.14}
  mes-50: {targets.renewable.min_share: 0.5, targets.local.min_share: 0.35}
  mes-80: {targets.renewable.min_share: 0.8, targets.local.min_share: 0.56}
  mes-100: {targets.renewable.min_share: 1, targets.local.min_share: 0.7}

  # A non-integrated system: electricity cannot become heat or hydrogen.
  nies-0:
    targets.renewable.min_share: 0
    targets.local.min_share: 0
    converters.heat_pump.enabled: false
    converters.electrolyser.enabled: false
  nies-20:
    targets.renewable.min_share: 0.2
    targets.local.min_share: 0.14
    converters.heat_pump.enabled: false
    converters.electrolyser.enabled: false
  nies-50:
    targets.renewable.min_share: 0.5
    targets.local.min_share: 0.35
    converters.heat_pump.enabled: false
    converters.electrolyser.enabled: false
  nies-80:
    targets.renewable.min_share: 0.8
    targets.local.min_share: 0.56
    converters.heat_pump.enabled: false
    converters.electrolyser.enabled: false
  nies-100:
    targets.renewable.min_share: 1
    targets.local.min_share: 0.7
    converters.heat_pump.enabled: false
    converters.electrolyser.enabled: false

  # Land restrictions: wind and solar stay within the potential of each region.
  lr-0:
    targets.renewable.min_share: 0
    targets.local.min_share: 0
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw
  lr-20:
    targets.renewable.min_share: 0.2
    targets.local.min_share: 0.14
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw
  lr-50:
    targets.renewable.min_share: 0.5
    targets.local.min_share: 0.35
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw
  lr-80:
    targets.renewable.min_share: 0.8
    targets.local.min_share: 0.56
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw
  lr-100:
    targets.renewable.min_share: 1
    targets.local.min_share: 0.7
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw

  # The scenarios below combine with those above.
  no-local-target:
    targets.local.enabled: false

  # Hydrogen storage as Table 5.1 prints it.
  printed-storage:
    stores.hydrogen_store.power.capex: 2400 EUR/kW
    stores.hydrogen_store.energy.capex: 60 EUR/kWh

  # Heat pumps, boilers, batteries and hot-water tanks as projected for 2050 in PyPSA technology-data (CC BY 4.0,
  # outputs/costs_2050.csv at commit 838db9e), which takes most of them from the Danish Energy Agency's catalogues.
  # The comments name its rows. Converters are rated on their heat here, as they are there.
  modern:
    converters.heat_pump: # decentral air-sourced heat pump; the efficiency is a yearly mean
      {outputs: {heat: 3.8}, rated_on: heat, capex: 804 EUR/kW, fom: null, fom_share: 3.14 %, lifetime: 18}
    converters.boiler_gas: # decentral gas boiler
      {outputs: {heat: 0.99}, rated_on: heat, capex: 284 EUR/kW, fom: null, fom_share: 6.73 %, lifetime: 20}
    converters.boiler_hydrogen: # assumed to equal the gas boiler
      {outputs: {heat: 0.99}, rated_on: heat, capex: 284 EUR/kW, fom: null, fom_share: 6.73 %, lifetime: 20}
    converters.boiler_biomass: # biomass boiler
      {outputs: {heat: 0.88}, rated_on: heat, capex: 622 EUR/kW, fom: null, fom_share: 7.54 %, lifetime: 20}
    stores.battery: # battery storage and battery inverter, with 96% for the round trip
      energy: {capex: 79.4 EUR/kWh, lifetime: 30}
      power: {capex: 63.5 EUR/kW, fom: null, fom_share: 0.9 %, lifetime: 10}
      charge_efficiency: 0.98
      discharge_efficiency: 0.98
    stores.heat_store: # decentral water tank storage, with water tank charger and discharger; power is free
      energy: {capex: 19.4 EUR/kWh, fom_share: 1 %}
      power: null
      lifetime: 20
      charge_efficiency: 0.8367
      discharge_efficiency: 0.8367
