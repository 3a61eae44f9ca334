wolff_library(wolff_analysis
  crossings.cc curve_reweighting.cc histogram.cc job_settings.cc reweight.cc run_estimates.cc
  run_result.cc scaling.cc stop_rule.cc study_curves.cc study_selection.cc trap_results.cc
  warnings.cc
  LINK wolff_json wolff_server_base wolff_spec wolff_stats absl::flat_hash_map absl::flat_hash_set
       absl::function_ref absl::str_format absl::strings)
