# The timing drivers that mcs.py and cores.py run: one program, built around each matcher.
add_executable(time_csia mcs_driver.c mcs_csia.c)
target_link_libraries(time_csia PRIVATE csia_internal)

add_executable(time_core mcs_core.c)
target_link_libraries(time_core PRIVATE csia_internal)

pkg_check_modules(MMDB2 QUIET IMPORTED_TARGET mmdb2)
if(MMDB2_FOUND)
  add_executable(time_mmdb2 mcs_driver.c mcs_mmdb2.cpp)
  target_link_libraries(time_mmdb2 PRIVATE csia_internal PkgConfig::MMDB2)
endif()
