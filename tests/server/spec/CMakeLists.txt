wolff_test(spec_test
  job_plan_test.cc keys_test.cc parse_spec_test.cc sweep_test.cc table_upload_test.cc
  LINK wolff_spec)
