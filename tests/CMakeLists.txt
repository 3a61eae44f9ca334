find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

wolff_add_folders(engine engine/stats)
if(WOLFF_BUILD_SERVICE)
  wolff_add_folders(storage server server/spec server/results server/http server/workers client/cli)
endif()
