find_package(hwy CONFIG REQUIRED)
add_subdirectory(stats)

# Highway compiles each of these once for every SIMD target.
wolff_library(wolff_simd
  cluster/tile/mirror_bonds.cc formula/batch.cc measure/packed_sums.cc measure/planar_sums.cc
  cluster/tile/planar_spins.cc cluster/tile/spread.cc random/word_pool.cc simd/targets.cc
  LINK hwy::hwy absl::statusor)
# Vectors are members and array elements, which scalable ones cannot be. SSSE3 is too rare to pay.
target_compile_definitions(wolff_simd PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
set_target_properties(wolff_simd PROPERTIES UNITY_BUILD OFF)

wolff_library(wolff_engine
  base/errors.cc
  cluster/tile/bond_chance.cc cluster/tile/grid.cc cluster/tile/marked_flood.cc
  cluster/tile/same_state_flood.cc cluster/tile/swap_bonds.cc
  formula/bound.cc formula/formula.cc formula/operation.cc formula/parse.cc
  kernel/kernel.cc
  lattice/colouring.cc lattice/graph.cc lattice/lattice.cc lattice/unit_cell.cc
  measure/observer.cc
  models/clock.cc models/confinement.cc models/description.cc models/heights.cc models/potential.cc
  models/potts.cc models/potts_kernels.cc models/registry.cc models/site_field.cc
  models/state_field.cc models/vector.cc models/vector_field.cc
  random/rng.cc
  run/ensemble.cc run/plan.cc run/resolved_run.cc run/simulation.cc run/warm_up.cc
  simd/zeroed_array.cc
  LINK wolff_simd wolff_stats absl::status absl::statusor absl::strings)
# The two are one library, parted only by how they are compiled.
target_link_libraries(wolff_simd PRIVATE wolff_engine)
# Unrolling a tile's 16 or 64 steps on the narrow targets would take minutes, and gain nothing.
set_source_files_properties(
  cluster/tile/mirror_bonds.cc cluster/tile/planar_spins.cc measure/planar_sums.cc PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:--param=max-completely-peel-times=5;-fno-unswitch-loops>")

set_source_files_properties(formula/batch.cc PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")

# With a sanitizer's checks, -O3 would take far too long to compile.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set(optimise $<$<NOT:$<CONFIG:Debug>>:-O3>)
endif()
# It shares nothing between threads, and is by far the slowest part to instrument.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  target_compile_options(wolff_simd PRIVATE -fno-sanitize=thread)
endif()
# Fused multiply-adds are asked for by name, so that discrete models round alike on every machine.
foreach(target wolff_simd wolff_engine)
  target_compile_options(${target} PRIVATE
    ${optimise} -ffp-contract=off -fno-math-errno)
endforeach()

add_library(wolff::engine ALIAS wolff_engine)
target_compile_features(wolff_engine PUBLIC cxx_std_20)
target_include_directories(wolff_engine PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/wolff>)
include(${PROJECT_SOURCE_DIR}/cmake/install_library.cmake)
