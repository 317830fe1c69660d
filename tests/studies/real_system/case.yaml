# Every key for real systems in one small case, as a planner writes them.
nodes: [North, West, NorthSea]
carriers: [electricity, heat, {name: gas, pooled: true}, {name: co2, unit: t}]
time: {lengths: steps.csv:hours}
year: 2030
discount_rate: 0.05
co2_price: 100 EUR/t
plants: plants.csv
dump: [electricity]
demand:
  electricity: {load: load.csv, unserved_cost: 3000, shiftable: {share: 0.2, hours: 4, cost: 5 EUR/MWh}}
  heat: {load: {West: 1 GW}}
sources:
  nuclear: {carrier: electricity, existing: 485, fom: 120 EUR/kW/yr, may_retire: true, min_output: 0.5, ramp_up: 0.15, ramp_down: 0.15}
  offshore: {carrier: electricity, nodes: [NorthSea], availability: sea.csv, capex: 2200 EUR/kW, lifetime: 30, min_capacity: {NorthSea: 12 GW}}
  wind: {carrier: electricity, nodes: [North, West], availability: [0.5, 0.1, 0, 0.4], capex: 1100 EUR/kW, lifetime: 25}
  well: {carrier: gas, nodes: [North], variable_cost: 25, emissions: 0.2}
sinks:
  field: {carrier: co2, emissions: -1}
converters:
  dac: {input: electricity, co_inputs: {heat: 2.5}, outputs: {co2: 2}, rated_on: co2}
  ccgt: {input: gas, outputs: {electricity: 0.58}, rated_on: electricity, existing: 2 GW, commitment: {min_load: 0.4, start_cost: 60 EUR/MW}}
  chp_heat: {input: gas, outputs: {heat: 0.9}, rated_on: heat}
  chp_power: {input: gas, outputs: {electricity: 0.4}, rated_on: electricity, existing: 1 GW, emissions: 0.01}
stores:
  reservoir: {carrier: electricity, nodes: [North], inflow: inflow.csv, energy: {existing: 80 TWh}, max_charge: 0, max_discharge: 30 GW}
networks:
  ac: {carrier: electricity, edges: ac.csv, power_flow: true}
constraints:
  onshore: {terms: {wind.capacity: 1}, max: 12 GW}
  firm: {terms: {ccgt.capacity: 0.95, wind.capacity: 0.05}, nodes: [North, West], min: 24 GW}
  stored: {terms: {field.flow: 1}, max: 20 Mt}
  chp: {terms: {chp_heat.flow: 1, chp_power.flow: -1.4}, per: [node, time], max: 0}
scenarios:
  pathway:
    year: null
    periods: [2030, 2040]
    co2_price: {by_period: {2030: 100 EUR/t, 2040: 150 EUR/t}}
    constraints.stored: {terms: {field.flow: 1}, cumulative: true, max: 400 Mt}
    sources.wind.variable_cost: {by_vintage: {2030: 2, 2040: 1}}
  drawn:
    sampling: {draws: 2, noise: {demand: [-0.1, 0.1], offshore: [-0.1, 0]}, ageing: {wind: [0.01, 0.02]}}
