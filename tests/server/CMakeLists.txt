wolff_test(server_test base_test.cc fair_queue_test.cc scheduler_test.cc units_test.cc
  LINK wolff_service)

add_library(fault_shim MODULE fault_shim.c)
set_target_properties(fault_shim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
