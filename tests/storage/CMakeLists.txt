wolff_test(storage_test codec_test.cc database_test.cc LINK wolff_storage)
set_target_properties(storage_test PROPERTIES UNITY_BUILD ON)
