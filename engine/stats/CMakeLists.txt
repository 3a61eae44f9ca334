wolff_library(wolff_stats
  autocorrelation.cc curve.cc diagnostics.cc estimate.cc fit.cc jackknife.cc reweighting.cc
  segment.cc summary.cc summary_format.cc tilted_sums.cc
  LINK absl::status absl::statusor)
# Without fused multiply-adds, a summary is the same on every machine.
target_compile_options(wolff_stats PRIVATE -O2 -ffp-contract=off)
# Every sample that is reweighted passes through these.
set_source_files_properties(reweighting.cc tilted_sums.cc PROPERTIES
  COMPILE_OPTIONS -O3 SKIP_UNITY_BUILD_INCLUSION ON)
