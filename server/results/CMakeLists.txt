find_package(PkgConfig REQUIRED)
pkg_check_modules(HDF5 REQUIRED IMPORTED_TARGET hdf5)

wolff_library(wolff_results
  crossings.cc curve_reweighting.cc export.cc export_csv.cc export_hdf5.cc export_json.cc
  export_table.cc hdf5_file.cc histogram.cc job_settings.cc reweight.cc run_estimates.cc
  run_result.cc scaling.cc stop_rule.cc study_curves.cc study_selection.cc warnings.cc
  LINK wolff_json wolff_proto wolff_stats absl::flat_hash_map absl::flat_hash_set
       absl::function_ref absl::str_format absl::strings)
target_link_libraries(wolff_results PRIVATE PkgConfig::HDF5)
