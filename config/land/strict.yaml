# The usable share of each class; a class that is not listed has none. Wind and solar may share the same land.
# From Feijen (2021), MSc thesis, TU Delft, Table C.1, after Wang et al. (2020), doi:10.1016/j.apenergy.2019.114233.
format: 1
technologies:
  wind:
    density: 5 MW/km2
    # The thesis also describes this setback, but its published areas do not show it.
    # setbacks:
    #   - {classes: [111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142], distance: 2 km}
    suitability:
      121: 0.8  # industrial or commercial units
      131: 0.5  # mineral extraction sites
      132: 0.5  # dump sites
      133: 0.3  # construction sites
      211: 0.4  # non-irrigated arable land
      221: 0.1  # vineyards
      222: 0.1  # fruit trees and berry plantations
      231: 0.6  # pastures
      242: 0.1  # complex cultivation patterns
      243: 0.1  # land principally occupied by agriculture
      311: 0.3  # broad-leaved forest
      312: 0.3  # coniferous forest
      313: 0.3  # mixed forest
      321: 0.6  # natural grasslands
      322: 0.6  # moors and heathland
      324: 0.5  # transitional woodland-shrub
      331: 0.3  # beaches, dunes, sands
      333: 0.8  # sparsely vegetated areas
      411: 0.1  # inland marshes
      412: 0.1  # peat bogs
      421: 0.1  # salt marshes
  solar:
    density: 30 MW/km2
    suitability:
      112: 0.3  # discontinuous urban fabric
      121: 0.8  # industrial or commercial units
      131: 0.5  # mineral extraction sites
      132: 0.5  # dump sites
      133: 0.3  # construction sites
      211: 0.4  # non-irrigated arable land
      221: 0.1  # vineyards
      222: 0.1  # fruit trees and berry plantations
      231: 0.6  # pastures
      242: 0.1  # complex cultivation patterns
      243: 0.1  # land principally occupied by agriculture
      311: 0.3  # broad-leaved forest
      312: 0.3  # coniferous forest
      313: 0.3  # mixed forest
      321: 0.6  # natural grasslands
      322: 0.6  # moors and heathland
      324: 0.5  # transitional woodland-shrub
      331: 0.3  # beaches, dunes, sands
      333: 0.8  # sparsely vegetated areas
      411: 0.1  # inland marshes
      412: 0.1  # peat bogs
      421: 0.1  # salt marshes
