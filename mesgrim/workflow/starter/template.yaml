# Technologies, costs and scenarios for any regions. The costs are round figures: put in your own.
#
# The workflow puts regions.csv, edges.csv, wind.csv, solar.csv and demand.csv beside a copy of this file. It turns a line
# that ends in "needs FILE:COLUMN" into a comment if the steps did not make that column.
format: 1
description: Wind, solar, gas and storage for regions of your own
nodes: regions.csv
carriers: [electricity, heat, hydrogen, gas]
discount_rate: 0.05

demand:
  electricity:
    load: {profile: "demand.csv:electricity", share: "regions.csv:demand_share"}
    unserved_cost: 3000 EUR/MWh
  heat: {load: {profile: "demand.csv:heat", share: "regions.csv:demand_share"}} # needs demand.csv:heat
  hydrogen: {load: {profile: "demand.csv:hydrogen", share: "regions.csv:demand_share"}} # needs demand.csv:hydrogen

sources:
  wind:
    carrier: electricity
    availability: wind.csv
    max_capacity: regions.csv:wind_potential_mw # needs regions.csv:wind_potential_mw
    capex: 1100 EUR/kW
    fom: 45 EUR/kW/yr
    lifetime: 25
  solar:
    carrier: electricity
    availability: solar.csv
    max_capacity: regions.csv:solar_potential_mw # needs regions.csv:solar_potential_mw
    capex: 500 EUR/kW
    fom: 20 EUR/kW/yr
    lifetime: 25
  gas: {carrier: gas, variable_cost: 35 EUR/MWh, emissions: 0.2 t/MWh}

converters:
  gas_plant: {input: gas, outputs: {electricity: 0.55}, rated_on: electricity, capex: 800 EUR/kW, lifetime: 30}
  boiler: {input: gas, outputs: {heat: 0.95}, rated_on: heat, capex: 300 EUR/kW, lifetime: 20} # needs demand.csv:heat
  heat_pump: {input: electricity, outputs: {heat: 3}, rated_on: heat, capex: 900 EUR/kW, lifetime: 18} # needs demand.csv:heat
  electrolyser: {input: electricity, outputs: {hydrogen: 0.7}, capex: 900 EUR/kW, lifetime: 20} # needs demand.csv:hydrogen

stores:
  battery:
    carrier: electricity
    energy: {capex: 150 EUR/kWh}
    power: {capex: 200 EUR/kW}
    lifetime: 15
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
  hydrogen_store: {carrier: hydrogen, energy: {capex: 15 EUR/kWh}, lifetime: 25} # needs demand.csv:hydrogen

networks:
  grid: {carrier: electricity, edges: edges.csv, capex: 1 EUR/kW/km, loss_per_km: 0.0001, lifetime: 40}

scenarios:
  low-carbon: {sources.gas.variable_cost: 75 EUR/MWh} # a price of 200 EUR/t on its emissions
