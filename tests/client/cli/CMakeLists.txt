wolff_test(cli_test arguments_test.cc connection_test.cc plot_test.cc text_test.cc views_test.cc
  LINK wolff_cli)
