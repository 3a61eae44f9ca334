wolff_test(common_test common_test.cc LINK wolff_common)
