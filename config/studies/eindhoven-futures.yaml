# The exploration of I. van Beuzekom (2022), Optimizing Investment Planning of Integrated Multi-Energy Systems, PhD
# thesis, TU Eindhoven, chapter 6 and Table 8.8. Its own 800 points are not published, so these are drawn afresh.
format: 1
description: Eindhoven without fossil gas by 2050, in many futures of demand, discounting and learning (van Beuzekom 2022)
case: eindhoven
scenario: [policy-5, relaxed]
samples: 800
seed: 2022

uncertainties:
  demand: # the case's scenarios demand-1 to demand-12
    categories:
      demand-1:
        demand.electricity.load.profile: demand.csv:electricity_1
        demand.gas.load.profile: demand.csv:gas_1
        demand.heat.load.profile: demand.csv:heat_1
      demand-2:
        demand.electricity.load.profile: demand.csv:electricity_2
        demand.gas.load.profile: demand.csv:gas_2
        demand.heat.load.profile: demand.csv:heat_2
      demand-3:
        demand.electricity.load.profile: demand.csv:electricity_3
        demand.gas.load.profile: demand.csv:gas_3
        demand.heat.load.profile: demand.csv:heat_3
      demand-4:
        demand.electricity.load.profile: demand.csv:electricity_4
        demand.gas.load.profile: demand.csv:gas_4
        demand.heat.load.profile: demand.csv:heat_4
      demand-5:
        demand.electricity.load.profile: demand.csv:electricity_5
        demand.gas.load.profile: demand.csv:gas_5
        demand.heat.load.profile: demand.csv:heat_5
      demand-6:
        demand.electricity.load.profile: demand.csv:electricity_6
        demand.gas.load.profile: demand.csv:gas_6
        demand.heat.load.profile: demand.csv:heat_6
      demand-7:
        demand.electricity.load.profile: demand.csv:electricity_7
        demand.gas.load.profile: demand.csv:gas_7
        demand.heat.load.profile: demand.csv:heat_7
      demand-8:
        demand.electricity.load.profile: demand.csv:electricity_8
        demand.gas.load.profile: demand.csv:gas_8
        demand.heat.load.profile: demand.csv:heat_8
      demand-9:
        demand.electricity.load.profile: demand.csv:electricity_9
        demand.gas.load.profile: demand.csv:gas_9
        demand.heat.load.profile: demand.csv:heat_9
      demand-10:
        demand.electricity.load.profile: demand.csv:electricity_10
        demand.gas.load.profile: demand.csv:gas_10
        demand.heat.load.profile: demand.csv:heat_10
      demand-11:
        demand.electricity.load.profile: demand.csv:electricity_11
        demand.gas.load.profile: demand.csv:gas_11
        demand.heat.load.profile: demand.csv:heat_11
      demand-12:
        demand.electricity.load.profile: demand.csv:electricity_12
        demand.gas.load.profile: demand.csv:gas_12
        demand.heat.load.profile: demand.csv:heat_12
  discount_rate: {range: [0.01, 0.15], centre: 0.04, set: discount_rate}
  # Each learning rate is within half of its value in the case.
  learning_pv: {range: [0.025, 0.075], set: sources.pv.learning_rate}
  learning_wind: {range: [0.011, 0.033], set: sources.wind.learning_rate}
  learning_power_to_gas: {range: [0.0395, 0.1185], set: converters.power_to_gas.learning_rate}
  learning_electricity_store: {range: [0.025, 0.075], set: stores.electricity_store.energy.learning_rate}

plans: units # runs are alike if they build like numbers of units at the same sites in the same periods
# By default a feature is ignored beside one 10,000 times larger, as the MW of CHP would be beside the MWh of gas stores.
analysis: {metric: cosine, linkage: complete, distance: 0.6, standardise: false, negligible: 1e-9}
