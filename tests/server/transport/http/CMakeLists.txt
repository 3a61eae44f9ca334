wolff_test(http_test tickets_test.cc LINK wolff_http)
