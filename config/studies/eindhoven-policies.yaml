# The nine climate policies of I. van Beuzekom (2022), Optimizing Investment Planning of Integrated Multi-Energy
# Systems, PhD thesis, TU Eindhoven, Table 5.1.
format: 1
description: What it costs Eindhoven to cut fossil gas, by how much and by when (van Beuzekom 2022)
case: eindhoven
scenario: relaxed # --set whole_units=true --gap 0.02 solves for whole units, at a minute or more a run

published_in: >-
  Published values: I. van Beuzekom (2022), PhD thesis, TU Eindhoven, Table 5.1. They are for whole units. With parts of
  units allowed, as in this study, a plan costs about 1% less.

runs:
  - {scenario: policy-0, published: {total_cost_eur: 582.32e6}}
  - {scenario: policy-1, published: {total_cost_eur: 582.32e6}}
  - {scenario: policy-2, published: {total_cost_eur: 582.37e6}}
  - {scenario: policy-3, published: {total_cost_eur: 620.30e6}}
  - {scenario: policy-4, published: {total_cost_eur: 682.76e6}}
  - {scenario: policy-5, published: {total_cost_eur: 700.75e6}}
  - {scenario: policy-6, published: {total_cost_eur: 627.21e6}}
  - {scenario: policy-7, published: {total_cost_eur: 893.26e6}}
  - {scenario: policy-8, published: {total_cost_eur: 1286.52e6}}
