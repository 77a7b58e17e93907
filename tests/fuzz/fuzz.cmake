# libFuzzer targets, one for each tests/fuzz/fuzz_*.c:
#   CC=clang CXX=clang++ cmake -B build-fuzz -DCSIA_FUZZ=ON -DCSIA_SANITIZE=address,undefined
#   cmake --build build-fuzz --target fuzzers && ctest --test-dir build-fuzz -L fuzz
# The test is a short run with a fixed seed, from the files in tests/fixtures. For a long one:
#   mkdir corpus && build-fuzz/tests/fuzz_records -max_total_time=600 -rss_limit_mb=4096 \
#     corpus tests/fixtures
# The limit allows for the 2 GiB that a compressed stream may ask for.
option(CSIA_FUZZ "Build the libFuzzer targets; needs clang" OFF)
if(NOT CSIA_FUZZ)
  return()
endif()
if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "CSIA_FUZZ needs clang: set CC=clang and CXX=clang++ in a new build folder")
endif()
set(CSIA_FUZZ_RUNS 5000 CACHE STRING "Inputs that each fuzz test tries")

target_compile_options(csia_internal PRIVATE -fsanitize=fuzzer-no-link)
target_link_options(csia_internal INTERFACE -fsanitize=fuzzer-no-link)
add_custom_target(fuzzers)

file(GLOB fuzzers CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/fuzz_*.c)
foreach(source IN LISTS fuzzers)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source} ${CMAKE_CURRENT_LIST_DIR}/no_open_babel.c)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE csia_internal)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer LINKER:--wrap=read_process_start)
  add_dependencies(fuzzers ${name})

  # libFuzzer writes what it finds into the first folder, which each run starts empty.
  set(corpus ${CMAKE_CURRENT_BINARY_DIR}/corpus/${name})
  add_test(NAME fuzz/${name}
    COMMAND sh -c "rm -rf \"$1\" && mkdir -p \"$1\" && exec \"$0\" \"$@\"" $<TARGET_FILE:${name}>
      ${corpus} ${CMAKE_CURRENT_SOURCE_DIR}/fixtures
      -seed=1 -runs=${CSIA_FUZZ_RUNS} -max_len=8192 -timeout=60 -rss_limit_mb=4096)
  set_tests_properties(fuzz/${name} PROPERTIES LABELS fuzz TIMEOUT 600)
endforeach()
