wolff_library(wolff_engine run/plan.cc LINK absl::status absl::statusor absl::strings absl::str_format)
add_library(wolff::engine ALIAS wolff_engine)
wolff_add_folders(stats)
