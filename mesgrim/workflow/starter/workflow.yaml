# Settings of the workflow. The files in raw/ are made up, for three regions and two days: put in your own.
#
# The sections regions, land, weather, demand and run hold the options of `mesgrim prepare ...` and `mesgrim run`, without
# the dashes; a list repeats its option, and --help describes each. Paths are relative to the folder that you run it from.

out: results
template: template.yaml # technologies, costs and scenarios: a YAML file, a case folder or a bundled case

regions: # land and weather use the same polygons
  regions: raw/regions.geojson
  name-column: name
  share-column: population # without it, demand is shared out by area

# With a map of land cover, wind and solar stay within what fits in each region.
# land:
#   land-cover: raw/corine.tif
#   exclude: [raw/reserves.gpkg:500]
#   rules: strict

weather:
  cutout: raw/cutout.nc # ERA5, through atlite

demand: # electricity, and heat and hydrogen if you like; heat takes its temperatures from the weather step
  total: [electricity=1.2TWh, heat=1TWh]
  zone: Europe/Berlin

scenarios: [base, low-carbon] # of the template; `base` is the case as it stands, and a+b combines two
run:
  hours: all
