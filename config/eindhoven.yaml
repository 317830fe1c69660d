# Eindhoven from 2018 to 2050: how many standard units to build, where and when, while the supply of fossil gas shrinks.
#
# After I. van Beuzekom (2022), Optimizing Investment Planning of Integrated Multi-Energy Systems, PhD thesis,
# TU Eindhoven, chapter 4. A period is one yearly balance, without hours. The city starts empty, nothing retires, and
# only investment counts. SOURCES.md says where the tables come from.
format: 1
description: What Eindhoven should build, where and when, to cut fossil gas by 95% in 2050 (van Beuzekom 2022)
caveat: The places of the districts and the split of fossil gas over them are stand-ins.
data_folder: ../data/eindhoven

nodes: districts.csv
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
  - {name: gas, label: Gas, colour: "#e69f00"}
  - {name: heat, label: Heat, colour: "#d55e00"}
dump: [electricity, gas, heat]
periods: [2018, 2020, 2022, 2024, 2026, 2028, 2030, 2032, 2034, 2036, 2038, 2040, 2042, 2044, 2046, 2048, 2050]
pathway: {learning: additive} # as the published runs had it; the thesis prints compound, and the paper decline
investment: upfront
discount_rate: 0.04
solver: {gap: 0.02, time_limit: 600 s} # many plans cost almost the same, so a narrow gap takes very long to prove

demand:
  electricity:
    load: {profile: "demand.csv:electricity_1", share: "districts.csv:electricity_share"}
  gas:
    load: {profile: "demand.csv:gas_1", share: "districts.csv:gas_share"}
  heat:
    load: {profile: "demand.csv:heat_1", share: "districts.csv:heat_share"}

# The size of a unit is what it handles in a mean year, so it already holds the hours of operation.
sources:
  fossil_gas: # its capacity is the climate policy; the thesis does not say how it is split over the districts
    label: Fossil gas
    colour: "#896659"
    carrier: gas
    nodes: [2, 3, 4, 5, 6]
    existing: {profile: "gas_cap.csv:thesis_4", share: 0.2}
    emissions: 56.1 t/TJ # the IPCC's default for natural gas
    variable_cost: 0.0001 EUR/MWh # free in the thesis; this trace keeps the model from taking gas only to dump it
  fossil_gas_paper: # takes the place of fossil_gas in the scenario paper
    label: Fossil gas as in the paper
    colour: "#522810"
    enabled: false
    carrier: gas
    nodes: [2, 3, 4, 7]
    existing: {profile: "gas_cap.csv:paper_4", share: 0.25}
    emissions: 56.1 t/TJ
    variable_cost: 0.0001 EUR/MWh
  pv: # 3 MW
    label: Solar PV
    colour: "#f4c32f"
    carrier: electricity
    unit_size: 0.011554 PJ/yr
    unit_cost: 2.56 MEUR
    learning_rate: 0.05
    max_units: {by_period: {2018: 20, otherwise: 30}}
    availability_above_one: true
    tags: [renewable]
  wind: # 6 MW
    label: Wind
    colour: "#3986c9"
    carrier: electricity
    nodes: [3, 4, 6, 7]
    unit_size: 0.05425 PJ/yr
    unit_cost: 6.63 MEUR
    learning_rate: 0.022
    max_units: {by_period: {2018: 10, otherwise: 15}}
    availability_above_one: true
    tags: [renewable]

converters:
  chp:
    label: Combined heat and power
    colour: "#b9a079"
    input: gas
    outputs: {electricity: 0.36, heat: 0.54}
    unit_size: 0.142 PJ/yr
    unit_cost: 2.73 MEUR
    max_units: 5
  heat_pump:
    label: Heat pump
    colour: "#e87029"
    input: electricity
    outputs: {heat: 4}
    unit_size: 0.02664 PJ/yr
    unit_cost: 0.75 MEUR
    learning_rate: 0.01
    max_units: 5
  power_to_gas:
    label: Power to gas
    colour: "#2bb09e"
    input: electricity
    outputs: {gas: 0.55} # as in Table 4.2; equation 4.6b has 0.4, which does not fit the results
    unit_size: 0.397 PJ/yr
    unit_cost: 18 MEUR
    learning_rate: 0.079
    max_units: 5

# Stores move energy from one period to the next. They start empty. As published, a period of two years moves a level by
# one year's flows; the scenario balanced-stores counts both years.
stores:
  electricity_store:
    label: Electricity store
    colour: "#a192f8"
    carrier: electricity
    carry_over: true
    moves_once_a_period: true
    kept_per_year: 0.04
    energy: {unit_size: 0.000029 PJ, unit_cost: 1.12 MEUR, learning_rate: 0.05, max_units: 5}
  gas_store:
    label: Gas store
    colour: "#16336c"
    carrier: gas
    carry_over: true
    moves_once_a_period: true
    kept_per_year: 0.998
    energy: {unit_size: 0.36 PJ, unit_cost: 1.99 MEUR, max_units: 5}
  heat_store:
    label: Heat store
    colour: "#f9d6a9"
    carrier: heat
    carry_over: true
    moves_once_a_period: true
    kept_per_year: 0.9
    energy: {unit_size: 0.0108 PJ, unit_cost: 0.8 MEUR, learning_rate: 0.016, max_units: 5}

networks:
  electricity_line:
    label: Power line
    colour: "#7b2051"
    carrier: electricity
    edges: edges.csv
    efficiency: 0.975
    unit_size: 0.179 PJ/yr
    unit_cost: edges.csv:electricity
    max_units: 5
  gas_line:
    label: Gas pipeline
    colour: "#1f6c7b"
    carrier: gas
    edges: edges.csv
    efficiency: 0.999
    unit_size: 0.123 PJ/yr
    unit_cost: edges.csv:gas
    max_units: 5
  heat_line:
    label: Heat pipeline
    colour: "#bb589e"
    carrier: heat
    edges: edges.csv
    efficiency: 0.95
    unit_size: 0.284 PJ/yr
    unit_cost: edges.csv:heat
    max_units: 5

# The case as it stands is thesis, policy-4 and demand-1, with mean weather. Scenarios of different groups combine, in
# any order.
scenarios:
  relaxed: {whole_units: false, solver.gap: 0.0001}

  balanced-stores:
    stores.electricity_store.moves_once_a_period: false
    stores.gas_store.moves_once_a_period: false
    stores.heat_store.moves_once_a_period: false

  thesis: {}

  # The data of I. van Beuzekom, B.-M. Hodge and H. Slootweg (2021), Applied Energy, doi 10.1016/j.apenergy.2021.116880.
  # Its PV and wind cost about a twentieth of the thesis's, per PJ, and its program paid for each line twice.
  paper:
    discount_rate: 0.045
    demand.electricity.load.share: districts.csv:electricity_share_paper
    demand.gas.load.share: districts.csv:gas_share_paper
    sources.fossil_gas.enabled: false
    sources.fossil_gas_paper.enabled: true
    sources.pv:
      unit_size: 0.057772 PJ/yr
      unit_cost: 0.609817 MEUR
      max_build: {profile: {by_period: {2018: 6, 2020: 7, otherwise: 8}}, share: 0.057772 PJ/yr} # also in weather-5
    sources.wind:
      nodes: [2, 3, 4, 7]
      unit_size: 0.271253 PJ/yr
      unit_cost: 1.80835 MEUR
      max_build: {profile: {by_period: {2018: 4, otherwise: 5}}, share: 0.271253 PJ/yr}
    converters.chp: {unit_size: 0.1065 PJ/yr, unit_cost: 2.0475 MEUR}
    stores.gas_store.energy.unit_cost: 2 MEUR
    networks.electricity_line.unit_cost: edges.csv:electricity_twice
    networks.gas_line.unit_cost: edges.csv:gas_twice
    networks.heat_line.unit_cost: edges.csv:heat_twice

  # The supply of fossil gas, against that of 2018.
  policy-0: # no cut
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_0
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_0
  policy-1: # 25% less by 2050
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_1
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_1
  policy-2: # 50% less by 2050
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_2
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_2
  policy-3: # 75% less by 2050
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_3
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_3
  policy-4: # 95% less by 2050, the city's goal
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_4
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_4
  policy-5: # none left by 2050
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_5
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_5
  policy-6: # none left by 2050, cut late
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_6
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_6
  policy-7: # none left by 2040
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_7
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_7
  policy-8: # none left by 2030
    sources.fossil_gas.existing.profile: gas_cap.csv:thesis_8
    sources.fossil_gas_paper.existing.profile: gas_cap.csv:paper_8

  # The output of PV and wind in each period, as a multiple of that of a mean year.
  weather-1: # as in past years
    sources.pv.availability: weather.csv:pv_1
    sources.wind.availability: weather.csv:wind_1
  weather-2: # half the swing of past years
    sources.pv.availability: weather.csv:pv_2
    sources.wind.availability: weather.csv:wind_2
  weather-3: # 2.5 times the swing
    sources.pv.availability: weather.csv:pv_3
    sources.wind.availability: weather.csv:wind_3
  weather-4: # 4 times the swing
    sources.pv.availability: weather.csv:pv_4
    sources.wind.availability: weather.csv:wind_4
  weather-5: # half the output; the thesis doubles its build limits, or demand could not be met
    sources.pv.availability: weather.csv:pv_5
    sources.wind.availability: weather.csv:wind_5
    sources.pv.max_units: {by_period: {2018: 40, otherwise: 60}}
    sources.wind.max_units: {by_period: {2018: 20, otherwise: 30}}
  weather-6: # 1.5 times the output
    sources.pv.availability: weather.csv:pv_6
    sources.wind.availability: weather.csv:wind_6
  weather-7: # 1.5 times the output of onshore wind
    sources.pv.availability: weather.csv:pv_7
    sources.wind.availability: weather.csv:wind_7
  weather-8: # 1.5 times the output of offshore wind
    sources.pv.availability: weather.csv:pv_8
    sources.wind.availability: weather.csv:wind_8

  # Paths of demand, by where they stand in 2050.
  demand-1: # 10 PJ, most of it electricity and heat
    demand.electricity.load.profile: demand.csv:electricity_1
    demand.gas.load.profile: demand.csv:gas_1
    demand.heat.load.profile: demand.csv:heat_1
  demand-2: # 15 PJ
    demand.electricity.load.profile: demand.csv:electricity_2
    demand.gas.load.profile: demand.csv:gas_2
    demand.heat.load.profile: demand.csv:heat_2
  demand-3: # 5 PJ
    demand.electricity.load.profile: demand.csv:electricity_3
    demand.gas.load.profile: demand.csv:gas_3
    demand.heat.load.profile: demand.csv:heat_3
  demand-4: # 12.5 PJ
    demand.electricity.load.profile: demand.csv:electricity_4
    demand.gas.load.profile: demand.csv:gas_4
    demand.heat.load.profile: demand.csv:heat_4
  demand-5: # 7.5 PJ
    demand.electricity.load.profile: demand.csv:electricity_5
    demand.gas.load.profile: demand.csv:gas_5
    demand.heat.load.profile: demand.csv:heat_5
  demand-6: # more electricity
    demand.electricity.load.profile: demand.csv:electricity_6
    demand.gas.load.profile: demand.csv:gas_6
    demand.heat.load.profile: demand.csv:heat_6
  demand-7: # more heat
    demand.electricity.load.profile: demand.csv:electricity_7
    demand.gas.load.profile: demand.csv:gas_7
    demand.heat.load.profile: demand.csv:heat_7
  demand-8: # more gas
    demand.electricity.load.profile: demand.csv:electricity_8
    demand.gas.load.profile: demand.csv:gas_8
    demand.heat.load.profile: demand.csv:heat_8
  demand-9: # far more gas
    demand.electricity.load.profile: demand.csv:electricity_9
    demand.gas.load.profile: demand.csv:gas_9
    demand.heat.load.profile: demand.csv:heat_9
  demand-10: # as demand-1, along an exponential
    demand.electricity.load.profile: demand.csv:electricity_10
    demand.gas.load.profile: demand.csv:gas_10
    demand.heat.load.profile: demand.csv:heat_10
  demand-11: # as demand-1, along an S-curve
    demand.electricity.load.profile: demand.csv:electricity_11
    demand.gas.load.profile: demand.csv:gas_11
    demand.heat.load.profile: demand.csv:heat_11
  demand-12: # as in 2018
    demand.electricity.load.profile: demand.csv:electricity_12
    demand.gas.load.profile: demand.csv:gas_12
    demand.heat.load.profile: demand.csv:heat_12
