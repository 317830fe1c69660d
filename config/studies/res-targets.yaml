# The 15 scenarios of S. Feijen (2021), Optimal design of multi-energy systems with high shares of renewable energy
# sources, MSc thesis, TU Delft. The published figures are those of its Appendices G to I. The headers of its Table G.1
# swap nies and lr; they are put right here.
format: 1
description: What a renewable target costs the Netherlands, and what coupling the sectors saves (Feijen 2021)
case: netherlands
hours: seasons

published_in: >-
  Published values: S. Feijen (2021), Optimal design of multi-energy systems with high shares of renewable energy
  sources, MSc thesis, TU Delft. They are for four blocks of five days in 2015 that had little wind. The same days of
  the bundled year, 2012, are windy, which makes high targets much cheaper. docs/reproduction.md compares the two on
  the weather of 2015.

curves:
  target: renewable
  caption: >-
    In mes, electricity can become heat and hydrogen. In nies it cannot. lr is mes with wind and solar held to the land
    that each region has for them. The published values are for other weather than the bundled case has.
  saving: {of: mes, over: nies, title: The saving from coupling the sectors}

runs:
  - {scenario: mes-0, group: mes, published: {total_cost_eur: 29960e6, average_cost_eur_per_mwh: 50.92}}
  - {scenario: mes-20, group: mes, published: {total_cost_eur: 31186e6, average_cost_eur_per_mwh: 54.79}}
  - {scenario: mes-50, group: mes, published: {total_cost_eur: 38323e6, average_cost_eur_per_mwh: 69.39}}
  - {scenario: mes-80, group: mes, published: {total_cost_eur: 49618e6, average_cost_eur_per_mwh: 88.71}}
  - {scenario: mes-100, group: mes, published: {total_cost_eur: 61055e6, average_cost_eur_per_mwh: 105.17}}
  - {scenario: nies-0, group: nies, published: {total_cost_eur: 29960e6, average_cost_eur_per_mwh: 50.92}}
  - {scenario: nies-20, group: nies, published: {total_cost_eur: 31369e6, average_cost_eur_per_mwh: 55.4}}
  - {scenario: nies-50, group: nies, published: {total_cost_eur: 44927e6, average_cost_eur_per_mwh: 82.6}}
  - {scenario: nies-80, group: nies, published: {total_cost_eur: 79245e6, average_cost_eur_per_mwh: 116.58}}
  - {scenario: nies-100, group: nies, published: {total_cost_eur: 128438e6, average_cost_eur_per_mwh: 139.87}}
  - {scenario: lr-0, group: lr, published: {total_cost_eur: 30143e6, average_cost_eur_per_mwh: 51.24}}
  - {scenario: lr-20, group: lr, published: {total_cost_eur: 31221e6, average_cost_eur_per_mwh: 54.59}}
  - {scenario: lr-50, group: lr, published: {total_cost_eur: 40887e6, average_cost_eur_per_mwh: 70.26}}
  - {scenario: lr-80, group: lr, published: {total_cost_eur: 57134e6, average_cost_eur_per_mwh: 99.34}}
  - {scenario: lr-100, group: lr, published: {total_cost_eur: 74839e6, average_cost_eur_per_mwh: 122.72}}
