pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
find_program(CSIA_PYTHON python3 HINTS /usr/bin)
if(NOT CMOCKA_FOUND OR NOT CSIA_PYTHON)
  message(STATUS "The tests need cmocka and Python 3, and are left out")
  return()
endif()

set(CSIA_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
    "Reference data; the checks on it run when it is there")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC csia_internal PkgConfig::CMOCKA)
foreach(allocator malloc calloc realloc aligned_alloc strdup strndup)
  target_link_options(test_support INTERFACE LINKER:--wrap=${allocator})
endforeach()
target_link_options(test_support INTERFACE LINKER:--undefined=__wrap_malloc)

file(GLOB units CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS units)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME unit/${name} COMMAND ${name})
  set_tests_properties(unit/${name} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()

# cli/ runs the command as a user does; reference/ does so on the reference data.
set(suites cli)
if(EXISTS ${CSIA_DATA})
  list(APPEND suites reference)
endif()
set(environment CSIA=${PROJECT_BINARY_DIR}/csia CSIA_DATA=${CSIA_DATA}
    PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support PYTHONDONTWRITEBYTECODE=1)
foreach(suite IN LISTS suites)
  file(GLOB scripts CONFIGURE_DEPENDS ${suite}/test_*.py)
  foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    add_test(NAME ${suite}/${name} COMMAND ${CSIA_PYTHON} ${script})
    set_tests_properties(${suite}/${name}
      PROPERTIES LABELS ${suite} TIMEOUT 600 ENVIRONMENT "${environment}")
  endforeach()
endforeach()

include(fuzz/fuzz.cmake OPTIONAL)
