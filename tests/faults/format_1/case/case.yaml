# The cost, by hand. Nothing but the line reaches B, and it loses a fifth, so A supplies 10 MW for B's 8 in each hour.
# The pump takes 2 MW more. The sun shines in the first hour only, and may have 20 MW: 12 for then, and 8 for the store,
# which gives 4 back. Gas supplies the other 8 MWh.
# Sun 20 x 3, store 8 x 1, line 10 x 2, pump 2 x 5, gas 8 x 50: 498 EUR.
format: 1
name: valley
nodes: [A, B]
carriers: [power, heat]
time: {represents: 2 h}
discount_rate: 0
demand:
  power: {load: load.csv, unserved_cost: 1000 EUR/MWh}
  heat: {load: {A: 6}}
sources:
  sun: {carrier: power, nodes: [A], availability: sun.csv, capex: 3 EUR/MW, lifetime: 1, max_capacity: 20, tags: [green]}
  gas: {carrier: power, nodes: [A], variable_cost: 50 EUR/MWh, emissions: 0.5 t/MWh}
converters:
  pump: {input: power, outputs: {heat: 3}, nodes: [A], capex: 5 EUR/MW, lifetime: 1}
stores:
  battery: {carrier: power, nodes: [A], energy: {capex: 1 EUR/MWh}, lifetime: 1, discharge_efficiency: 0.5}
networks:
  grid: {carrier: power, edges: edges.csv, capex: 0.02 EUR/MW/km, loss_per_km: 0.002, lifetime: 1}
targets:
  green: {tag: green, min_share: 0.5}
scenarios:
  dear: {sources.gas.variable_cost: 100} # 400 EUR more
  # Two years, each built anew, with gas at 75 on average: twice 698 EUR.
  plan:
    periods: [2030, 2031]
    draws: [cheap, dear]
    sources.gas.variable_cost: {by_draw: {cheap: 50, dear: 100}}
