// The input is a job file.

#include <cstdint>

#include "tests/fuzz/checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  wolff::v1::ParseSpecRequest request;
  request.set_job_file(data, size);
  wolff::server::CheckParseRequest(request);
  return 0;
}
