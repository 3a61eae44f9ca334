wolff_test(cli_test arguments_test.cc connection_test.cc plot_test.cc text_test.cc views_test.cc
  LINK wolff_cli)
set_target_properties(cli_test PROPERTIES UNITY_BUILD ON)
