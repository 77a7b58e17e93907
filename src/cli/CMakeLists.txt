# The command sees the public headers only.
file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(csia_command OBJECT ${sources})
target_include_directories(csia_command PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(csia_command INTERFACE $<LINK_ONLY:csia_internal>)

add_executable(csia main.c)
target_link_libraries(csia PRIVATE csia_command)

option(CSIA_MPI "Build csia-mpi if MPI is found" ON)
if(CSIA_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(CSIA_MPI AND MPI_C_FOUND)
  add_executable(csia-mpi mpi/leader.c mpi/main.c mpi/worker.c)
  target_link_libraries(csia-mpi PRIVATE csia_command MPI::MPI_C)
endif()
