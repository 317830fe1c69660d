# These classes count in full, and the others not at all. Wind and solar may share the same land.
# From Feijen (2021), MSc thesis, TU Delft, Table C.1, after Wang et al. (2020), doi:10.1016/j.apenergy.2019.114233.
format: 1
technologies:
  wind:
    density: 5 MW/km2
    suitability: &open_land
      112: 1    # discontinuous urban fabric
      121: 1    # industrial or commercial units
      131: 1    # mineral extraction sites
      132: 1    # dump sites
      133: 1    # construction sites
      211: 1    # non-irrigated arable land
      221: 1    # vineyards
      222: 1    # fruit trees and berry plantations
      231: 1    # pastures
      242: 1    # complex cultivation patterns
      243: 1    # land principally occupied by agriculture
      311: 1    # broad-leaved forest
      312: 1    # coniferous forest
      313: 1    # mixed forest
      321: 1    # natural grasslands
      322: 1    # moors and heathland
      324: 1    # transitional woodland-shrub
      331: 1    # beaches, dunes, sands
      333: 1    # sparsely vegetated areas
      411: 1    # inland marshes
      412: 1    # peat bogs
      421: 1    # salt marshes
  solar:
    density: 30 MW/km2
    suitability: *open_land
