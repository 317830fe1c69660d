# Which columns of the Energy Transition Model's hourly exports are demand. What mesgrim decides itself is left out.
# After Feijen (2021), MSc thesis, TU Delft, section 5.1.3 and Appendix D, with the names that the ETM has gained since
# (github.com/quintel/etsource). A * stands for any text, and the lt., mt. or ht. of a heat network may be left off.
# `leave_out` outranks `count`. A column that neither names is not counted, and is reported with its yearly total.
# `recognise` names columns that mark a carrier's export, so that swapped files are refused.
format: 1
carriers:
  electricity:  # the export "merit order", or "electricity profiles"
    recognise: ["energy_interconnector_*", "*_appliances_electricity.input"]
    count:
      - agriculture_*.input
      - buildings_*.input
      - bunkers_*.input
      - households_*.input
      - industry_*.input
      - other_*.input
      - transport_*.input
      - energy_blastfurnace_*.input
      - energy_cokesoven_*.input
      - energy_compressor_*.input
      - energy_direct_air_capture_*.input
      - energy_power_sector_own_use_*.input
      - energy_*synthetic_*.input
      - energy_*_transformation_external_coupling_node.input
    leave_out:
      space and water heating:
        - households_space_heater_*
        - households_water_heater_*
        - buildings_space_heater_*
        - buildings_water_heater_*
      power to heat: ["*_p2h_*"]
      heat networks: [energy_heat_*]
      power to gas: ["*_p2g_*", energy_hydrogen_*electrolysis_*]
      curtailment: ["*_curtailment_*", "*_curtailed_*"]  # not in the thesis's list, but the model decides this too
      other supply and storage of hydrogen: [energy_hydrogen_*]
      batteries and pumped storage: [energy_flexibility_*, energy_battery_*, "*_p2p_*"]
      shifted load, which is counted in its own hour: ["*_load_shifting_*"]
      export: [energy_interconnector_*, energy_export_*]
      cables of offshore hubs: [energy_power_hybrid_*_offshore_network_*]
      offshore CO2 storage: [energy_offshore_sequestration_co2_*]
      high-voltage losses: [energy_power_hv_network_loss.*]
      # This is aluminium smelting, and real demand. Remove the line unless you are reproducing the thesis.
      taken for an electrolyser in the thesis: [industry_aluminium_electrolysis_bat_electricity.*]
  hydrogen:
    recognise: [energy_hydrogen_storage*, energy_export_hydrogen*]
    count:
      - agriculture_*.input
      - buildings_*.input
      - bunkers_*.input
      - households_*.input
      - industry_*.input
      - other_*.input
      - transport_*.input
      - energy_*synthetic_*.input
      - energy_*_transformation_external_coupling_node.input
    leave_out:
      export: [energy_export_hydrogen*]
      storage: [energy_hydrogen_storage*]
      heat networks: [energy_heat_burner_*]
      power plants: [energy_power_*, "*_chp_*"]
      hybrid heat pumps of households: [households_*_hybrid_hydrogen_heatpump_*]
      space and water heating:
        - households_space_heater_*
        - households_water_heater_*
        - buildings_space_heater_*
        - buildings_water_heater_*
  heat:  # the export "household heat" or "buildings heat"; old ones have a single column of demand
    recognise: [Buffering and time-shifting, "*.input.demand"]
    count: [Demand, "*.input.demand"]
  network heat:  # the export "heat network", or "district heating", which the thesis does not use
    recognise: [energy_heat_network_storage*, energy_heat_unused_*]
    count:
      - agriculture_*.input
      - buildings_*.input
      - households_*.input
      - industry_*.input
      - other_*.input
      - energy_heat_distribution_*loss*.input
    leave_out:
      storage: [energy_heat_network_storage*]
      dumped heat: [energy_heat_unused_*]
