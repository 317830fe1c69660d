# Settings of the workflow. Copy this file, edit it, and run:
#
#     snakemake --snakefile scripts/Snakefile --configfile my-workflow.yaml --cores 2
#
# The sections regions, land, weather, demand and run hold the options of those commands, without the dashes; a list
# repeats its option. Paths are relative to the folder that you run it from. docs/reference/commands.md has each.
# As written, this rebuilds the Dutch case, with the 30 potentials of the lr scenarios, from files in raw/.
# For other regions, start from `mesgrim init DIR --workflow`.

out: results/workflow
template: netherlands # technologies, costs and scenarios: a bundled case, a case folder or a YAML file

regions: # land and weather use the same polygons
  regions: raw/res_regions.gpkg # the names must be those of data/netherlands/regions.csv
  name-column: region
  # share-column: population    # without it, the template's demand shares are kept

# Leave out land, weather or demand to keep the template's tables for it.
land:
  land-cover: raw/corine.tif
  exclude: [raw/veluwe_and_waddenzee.gpkg] # the thesis's exclusions
  rules: strict

weather:
  knmi: raw/knmi # a folder of uurgeg_*.zip. Or `cutout: raw/cutout.nc`, which is weighted by the land step.
  year: 2015

demand: # a heat profile takes its temperatures from the weather step
  total: [electricity=236TWh, heat=77.8TWh, hydrogen=113TWh]
  zone: Europe/Amsterdam
  year: 2015
  # etm: [electricity=raw/merit_order.csv, heat=raw/household_heat.csv, hydrogen=raw/hydrogen.csv]

scenarios: [mes-80, nies-80, lr-80] # `base` is the case as it stands; a+b combines two
run:
  hours: seasons
