# A business park of five companies behind a congested grid connection, sized for twelve draws of four weeks.
#
# Limits, costs, failure rates and the method: van der Ploeg (2024), Energy Supply Reliability-Based Optimisation for
# the Development of Energy Hubs, MSc thesis, University of Twente, Tables 6 to 9. The thesis's profiles are not public.
# Those here are stand-ins, with peaks fitted to its Appendix G; SOURCES.md says how they are made.
format: 1
description: A business park behind a congested grid, sized for bad weeks and outages (van der Ploeg 2024)
caveat: >-
  The loads and the weather are stand-ins. The peaks of the loads are fitted to the shortage that the thesis reports.
data_folder: ../data/energy-hub

nodes: [consumer-1, consumer-2, consumer-3, consumer-4, consumer-5, hub]
carriers:
  - {name: electricity, label: Electricity, colour: "#0072b2"}
investment: upfront # as in the thesis, the whole purchase price is weighed against one year of operation
whole_units: false

demand:
  electricity:
    load: {values: load.csv.gz, unit: kW}
    unserved_cost: 500 EUR/kWh

# The thesis sizes generators in units of an unpublished profile. Its results imply about 54 MWh a year from a unit of
# wind and 11 MWh from a unit of PV, which 25 kW and 10 kW give here.
sources:
  wind:
    label: Wind
    colour: "#3986c9"
    carrier: electricity
    nodes: [hub]
    availability: weather.csv.gz:wind
    unit_size: 25 kW
    unit_cost: 37500 EUR
    fom: 60 EUR/kW/yr # 1,500 EUR a unit
  pv:
    label: Solar PV
    colour: "#f4c32f"
    carrier: electricity
    availability: weather.csv.gz:pv
    unit_size: 10 kW
    unit_cost: 25000 EUR
    fom: 50 EUR/kW/yr # 500 EUR a unit
  purchase:
    label: Grid import
    colour: "#5e4a9c"
    carrier: electricity
    nodes: &consumers [consumer-1, consumer-2, consumer-3, consumer-4, consumer-5]
    existing: {consumer-1: 116 kW, consumer-2: 28 kW, consumer-3: 16 kW, consumer-4: 24 kW, consumer-5: 40 kW}
    variable_cost: 0.30 EUR/kWh

sinks:
  sale:
    label: Grid export
    colour: "#1f6c7b"
    carrier: electricity
    existing: {consumer-1: 8 kW, consumer-2: 8 kW, consumer-3: 8 kW, consumer-4: 8 kW, consumer-5: 8 kW, hub: 20 kW}
    price: 0.05 EUR/kWh

stores:
  battery:
    label: Battery
    colour: "#a192f8"
    carrier: electricity
    energy: {capex: 5000 EUR/kWh, fom: 50 EUR/kWh/yr}
    min_level: 0.10
    max_level: 0.95
    cyclic: false
    charge_efficiency: 0.9
    discharge_efficiency: 0.9
    max_charge: 24 kW # printed as 6 and 10 "kW/Quarter", read as kWh in a quarter of an hour
    max_discharge: 40 kW

networks:
  transfer:
    label: Transfer in the park
    colour: "#7b2051"
    carrier: electricity
    one_way: true
    edges:
      - {from: hub, to: consumer-1, length_km: 0}
      - {from: hub, to: consumer-2, length_km: 0}
      - {from: hub, to: consumer-3, length_km: 0}
      - {from: hub, to: consumer-4, length_km: 0}
      - {from: hub, to: consumer-5, length_km: 0}

groups:
  purchases: {technologies: [purchase], nodes: *consumers, max_flow: 224 kW}
  sales: {technologies: [sale], max_flow: 60 kW}
  transfers: {technologies: [transfer], max_flow: 224 kW}

sampling:
  draws: 12
  seed: 2024
  weeks_per_season: 1
  noise: {demand: [-0.01, 0.025], wind: [-0.05, 0.025], pv: [-0.05, 0.025]}
  outages:
    wind: {failures: 7.47, repair_time: 72 h, shared: true}
    pv: {failures: 3.20, repair_time: 96 h, shared: true}
  ageing: {wind: [0.014, 0.018], pv: [0.007, 0.009]}

scenarios:
  # The model as the thesis prints it, or as its tables show that it ran. docs/reliability.md explains each line.
  as-published:
    fixed_cost: 12000 EUR/yr
    sources.wind.fom: null
    sources.pv.fom: null
    stores.battery.energy.fom: null
    stores.battery.discharge_efficiency_multiplies: true
    stores.battery.simultaneous: false
    demand.electricity.unserved_may_exceed_load: true
    sampling.scale_failures_by_sample: true

  # After as-published: drops its 193,536 binary variables, which do not change the optimum.
  no-binaries:
    stores.battery.simultaneous: true
