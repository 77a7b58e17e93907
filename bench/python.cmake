# The C call that python_calls.py sets csia.mcs against.
add_executable(time_call python_call.c)
target_link_libraries(time_call PRIVATE csia_internal)
