wolff_test(results_test run_result_test.cc LINK wolff_analysis)
