# The command sees the public headers only.
file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main(_mpi)?\\.c$")
add_library(csia_command OBJECT ${sources})
target_include_directories(csia_command PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(csia_command INTERFACE $<LINK_ONLY:csia_internal>)

add_executable(csia main.c)
target_link_libraries(csia PRIVATE csia_command)
