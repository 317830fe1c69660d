# The nine weather scenarios of I. van Beuzekom (2022), Optimizing Investment Planning of Integrated Multi-Energy
# Systems, PhD thesis, TU Eindhoven, Table 5.2.
format: 1
description: What good and bad years of sun and wind do to Eindhoven's plan (van Beuzekom 2022)
case: eindhoven
scenario: relaxed # --set whole_units=true --gap 0.02 solves for whole units, at a minute or more a run

published_in: >-
  Published values: I. van Beuzekom (2022), PhD thesis, TU Eindhoven, Table 5.2. They are for whole units. With parts of
  units allowed, as in this study, a plan costs about 1% less.

runs:
  - {name: mean-weather, scenario: policy-4, published: {total_cost_eur: 682.76e6}}
  - {scenario: weather-1, published: {total_cost_eur: 652.41e6}}
  - {scenario: weather-2, published: {total_cost_eur: 665.88e6}}
  - {scenario: weather-3, published: {total_cost_eur: 608.18e6}}
  - {scenario: weather-4, published: {total_cost_eur: 604.88e6}}
  - {scenario: weather-5, published: {total_cost_eur: 1159.07e6}}
  - {scenario: weather-6, published: {total_cost_eur: 440.94e6}}
  - {scenario: weather-7, published: {total_cost_eur: 501.84e6}}
  - {scenario: weather-8, published: {total_cost_eur: 402.19e6}}
