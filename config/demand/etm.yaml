# Which columns of the Energy Transition Model's hourly exports are demand. What mesgrim decides itself is left out.
# After Feijen (2021), MSc thesis, TU Delft, section 5.1.3 and Appendix D. A * stands for any text.
# `recognise` names columns that mark a carrier's export, so that swapped files are refused.
format: 1
carriers:
  electricity:
    recognise: ["energy_interconnector_*", "*_appliances_electricity.input"]
    count: ["*.input"]
    leave_out:
      space and water heating:
        - households_space_heater_*
        - households_water_heater_*
        - buildings_space_heater_*
        - buildings_water_heater_*
      heat networks: [energy_heat_heatpump_*, energy_heat_well_*]
      power to heat: ["*_p2h_*"]
      power to gas: ["*_p2g_*"]
      curtailment: ["*_curtailment_*"]  # not in the thesis's list, but the model decides this too
      batteries and pumped storage: [energy_flexibility_*, "*_p2p_*"]
      export: [energy_interconnector_*]
      offshore CO2 storage: [energy_offshore_sequestration_co2_*]
      high-voltage losses: [energy_power_hv_network_loss.*]
      # This is aluminium smelting, and real demand. Remove the line unless you are reproducing the thesis.
      taken for an electrolyser in the thesis: [industry_aluminium_electrolysis_bat_electricity.*]
  hydrogen:
    recognise: [energy_hydrogen_storage*, energy_export_hydrogen.*]
    count: ["*.input"]
    leave_out:
      export: [energy_export_hydrogen*]
      storage: [energy_hydrogen_storage*]
      heat networks: [energy_heat_burner_*]
      power plants: [energy_power_*]
      hybrid heat pumps of households: [households_*_hybrid_hydrogen_heatpump_*]
  heat:  # the export "household heat"
    recognise: [Buffering and time-shifting]
    count: [Demand]
  network heat:  # the export "heat network", which the thesis does not use
    recognise: [energy_heat_network_storage*, energy_heat_unused_*]
    count: ["*.input"]
    leave_out:
      storage: [energy_heat_network_storage*]
      dumped heat: [energy_heat_unused_*]
