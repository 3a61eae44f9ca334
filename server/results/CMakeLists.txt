wolff_library(wolff_results
  run_estimates.cc run_result.cc stop_rule.cc warnings.cc
  LINK wolff_proto wolff_stats absl::function_ref absl::strings absl::str_format)
