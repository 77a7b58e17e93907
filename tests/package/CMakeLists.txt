# A user's project: the example of docs/api.md, built against an installed csia.
cmake_minimum_required(VERSION 3.18)
project(example LANGUAGES C)

find_package(csia 1.0 REQUIRED)
add_executable(with_shared example.c)
target_link_libraries(with_shared PRIVATE csia::csia)
add_executable(with_static example.c)
target_link_libraries(with_static PRIVATE csia::static)
