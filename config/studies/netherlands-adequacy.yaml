# Sizes the Dutch case for one year, tries it on all draws, and adds the worst to the sizing until the standard holds.
# Weather years come from --data; scripts/build_weather_years.py makes them. Without it every draw has the bundled year.
format: 1
description: What a Dutch design for one year leaves unserved in others and with outages, and what it takes to mend that
case: netherlands
step: 6 # hourly steps find more shortage; each draw in the sizing then needs the memory of a full-year run

set:
  sources.electricity_import.nodes: null # so that tables with other regions fit; the capacity is 0 elsewhere
  # Wind and solar fail as in van der Ploeg (2024), Table 9. The other rates and all counts of blocks are assumptions.
  sampling:
    seed: 2024
    outages:
      wind: {failures: 7.47, repair_time: 72 h, blocks: 50}
      solar: {failures: 3.2, repair_time: 96 h, blocks: 50}
      ccgt_gas: &plant {failures: 8, repair_time: 50 h, blocks: 4}
      ccgt_hydrogen: *plant
      ccgt_biomass: *plant
      electrolyser: {failures: 4, repair_time: 50 h, blocks: 10}
      electricity_import: &link {failures: 1, repair_time: 100 h, blocks: 2}
      line: *link
      pipe: {failures: 0.1, repair_time: 100 h, blocks: 2}

adequacy:
  draws_per_year: 3
  max_lole: 4 h # a year, for each carrier
  add: 1
  rounds: 6
  sharing: pro-rata
