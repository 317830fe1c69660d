# The Netherlands in 2030, 2040 and 2050, built from nothing and run hour by hour in each period.
#
# With the target of mes-50, 2030 is the case netherlands, after S. Feijen (2021), MSc thesis, TU Delft. Weather, demand
# and fuel prices stay the same in all periods.
#
# A learning_rate gives the fall in investment from 2030 to 2050 in PyPSA technology-data (CC BY 4.0, outputs/
# costs_2030.csv and costs_2050.csv at commit 838db9e), which takes most of its figures from the Danish Energy Agency.
# The comment beside it names the row and its two values, in EUR/kW or EUR/kWh. Other costs do not fall.
format: 1
description: The 30 Dutch regions in 2030, 2040 and 2050, with 50, 80 and 100% renewable supply and falling costs
caveat: >-
  The hourly weather and the shapes of demand are stand-ins, made from the weather of 2012 at four sites and from German
  load profiles. The targets are not Dutch policy.
data_folder: ../data/netherlands

nodes: regions.csv
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
  - {name: heat, label: Heat, colour: "#d55e00"}
  - {name: hydrogen, label: Hydrogen, colour: "#009e73"}
  - {name: gas, label: Gas, colour: "#e69f00"}
  - {name: biomass, label: Biomass, colour: "#cc79a7"}
periods: [2030, 2040, 2050] # each stands for ten years
time:
  selections:
    seasons: "360:480,2520:2640,4680:4800,6840:6960"
discount_rate: 0.07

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
    learning_rate: 0.36 % # onwind: 1096, 1019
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
    learning_rate: 1.37 % # solar-utility: 383.7, 292.6
    fom: 21 EUR/kW/yr
    lifetime: 25
    variable_cost: 0.01 EUR/MWh
    tags: [renewable, local]
  hydrogen_import:
    {label: Hydrogen import, colour: "#a1e2fa",
     carrier: hydrogen, variable_cost: 52.25 EUR/MWh, tags: [renewable]}
  biomass: {label: Biomass supply, colour: "#4f944f", carrier: biomass, variable_cost: 45.26 EUR/MWh, tags: [renewable]}
  gas:
    {label: Natural gas supply, colour: "#896659",
     carrier: gas, variable_cost: 27.6 EUR/MWh, emissions: 0.198 t/MWh} # the CO2 intensity of technology-data
  electricity_import:
    label: Electricity import
    colour: "#5e4a9c"
    carrier: electricity
    nodes: [Achterhoek, Goeree-Overflakkee, Groningen, Noord- en Midden-Limburg, Twente, Zeeland]
    existing: regions.csv:import_capacity_mw
    variable_cost: 38.5 EUR/MWh

converters:
  electrolyser:
    label: Electrolyser
    colour: "#2bb09e"
    input: electricity
    outputs: {hydrogen: 0.72}
    capex: 965 EUR/kW
    learning_rate: 2.05 % # electrolysis: 1500, 1000
    fom: 30 EUR/kW/yr
    lifetime: 30
  heat_pump:
    label: Heat pump
    colour: "#e87029"
    input: electricity
    outputs: {heat: 0.9}
    capex: 1390 EUR/kW
    learning_rate: 0.56 % # decentral air-sourced heat pump: 899, 804
    fom: 10 EUR/kW/yr
    lifetime: 15
  ccgt_hydrogen:
    {label: Hydrogen power plant, colour: "#bb589e",
     input: hydrogen, outputs: {electricity: 0.7}, capex: 800 EUR/kW, fom: 11.3 EUR/kW/yr, lifetime: 30}
  ccgt_biomass:
    {label: Biomass power plant, colour: "#195233",
     input: biomass, outputs: {electricity: 0.487}, capex: 2327 EUR/kW, fom: 90 EUR/kW/yr, lifetime: 33}
  ccgt_gas:
    {label: Gas power plant, colour: "#b9a079",
     input: gas, outputs: {electricity: 0.6}, capex: 800 EUR/kW, fom: 20 EUR/kW/yr, lifetime: 30}
  boiler_hydrogen:
    {label: Hydrogen boiler, colour: "#da99cd",
     input: hydrogen, outputs: {heat: 0.6}, capex: 1300 EUR/kW, fom: 40 EUR/kW/yr, lifetime: 25}
  boiler_biomass:
    {label: Biomass boiler, colour: "#9fce6d",
     input: biomass, outputs: {heat: 0.65}, capex: 750 EUR/kW, fom: 26 EUR/kW/yr, lifetime: 25}
  boiler_gas:
    {label: Gas boiler, colour: "#522810",
     input: gas, outputs: {heat: 0.6}, capex: 1300 EUR/kW, fom: 40 EUR/kW/yr, lifetime: 15}

stores:
  battery:
    label: Battery
    colour: "#a192f8"
    carrier: electricity
    energy: {capex: 450 EUR/kWh, learning_rate: 3.24 %} # battery storage: 150.3, 79.4
    power: {capex: 650 EUR/kW, fom: 0.9 EUR/kW/yr, learning_rate: 5.03 %} # battery inverter: 169.3, 63.5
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
  hydrogen_store:
    label: Hydrogen store
    colour: "#16336c"
    carrier: hydrogen
    energy: {capex: 2.4 EUR/kWh}
    power: {capex: 60 EUR/kW, fom: 0.04 EUR/kW/yr}
    lifetime: 25

networks:
  line:
    {label: Power line, colour: "#7b2051",
     carrier: electricity, edges: edges.csv, capex: 10000 EUR/MW/km, loss_per_km: 0.0005, detour: 1.25, lifetime: 40}
  pipe:
    {label: Hydrogen pipeline, colour: "#1f6c7b",
     carrier: hydrogen, edges: edges.csv, capex: 82 EUR/MW/km, loss_per_km: 0.000175, detour: 1.25, lifetime: 40}

# The targets of mes-50, mes-80 and mes-100, in turn. They illustrate the method, and are not Dutch policy.
targets:
  renewable: {tag: renewable, min_share: {by_period: {2030: 0.5, 2040: 0.8, 2050: 1}}}
  local: {tag: local, min_share: {by_period: {2030: 0.35, 2040: 0.56, 2050: 0.7}}}

scenarios:
  myopic: {pathway.foresight: myopic}
  limited-land:
    sources.wind.max_capacity: regions.csv:wind_potential_mw
    sources.solar.max_capacity: regions.csv:solar_potential_mw
