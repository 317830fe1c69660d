# The result beside this is that of version 0.1.0, which spent the stock ten times. It is never made again.
format: 1
nodes: [A]
carriers: [electricity]
discount_rate: 0
periods: [2030, 2040]
demand: {electricity: {load: 1}}
sources: {gas: {carrier: electricity, variable_cost: 100, emissions: 1}}
stores:
  stock: {carrier: electricity, energy: {existing: 8760}, start_level: 1, carry_over: true}
name: stock
