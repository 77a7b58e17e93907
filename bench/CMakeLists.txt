# Each benchmark's targets are in a file of its own, and are built only when asked for.
file(GLOB benchmarks CONFIGURE_DEPENDS *.cmake)
foreach(benchmark IN LISTS benchmarks)
  include(${benchmark})
endforeach()
