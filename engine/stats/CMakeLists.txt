wolff_library(wolff_stats
  autocorrelation.cc curve.cc diagnostics.cc estimate.cc fit.cc jackknife.cc reweighting.cc
  segment.cc summary.cc summary_format.cc
  LINK absl::status absl::statusor)
# Without fused multiply-adds, a summary is the same on every machine.
target_compile_options(wolff_stats PRIVATE -O2 -ffp-contract=off)
