add_library(wolff_spec INTERFACE)
target_link_libraries(wolff_spec INTERFACE wolff_engine wolff_proto absl::statusor)
