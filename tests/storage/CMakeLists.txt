wolff_test(storage_test codec_test.cc database_test.cc LINK wolff_storage)
