# The C call that python_calls.py sets csia.mcs against.
add_library(time_call MODULE python_call.c)
target_link_libraries(time_call PRIVATE csia_internal)
set_target_properties(time_call PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_options(time_call PRIVATE LINKER:-Bsymbolic)
