# The libraries that are installed. Both are made from csia_internal, whose own names have no
# prefix, and both keep every name but csia_* to themselves.
set(everything -Wl,--whole-archive $<TARGET_FILE:csia_internal> -Wl,--no-whole-archive)
set(merged ${CMAKE_CURRENT_BINARY_DIR}/csia.o)
# C++ templates lie in section groups, which a program's linker would discard in favour of its own
# copies; --force-group-allocation dissolves the groups.
add_custom_command(OUTPUT ${merged} DEPENDS csia_internal VERBATIM
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -Wl,--force-group-allocation ${everything} -o ${merged}
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=csia_* ${merged})
add_library(csia_static STATIC ${merged})
set_target_properties(csia_static PROPERTIES LINKER_LANGUAGE C EXPORT_NAME static)
set(static_flags ${OPENBABEL_LDFLAGS} -lz -lbz2 -llzma -lzstd -lstdc++ -lm -ldl -pthread)
target_link_libraries(csia_static INTERFACE ${static_flags})

add_library(csia_shared SHARED $<TARGET_OBJECTS:csia_internal>)
target_link_libraries(csia_shared PRIVATE csia_internal)
set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
target_link_options(csia_shared PRIVATE LINKER:--version-script=${exports})
set_target_properties(csia_shared PROPERTIES EXPORT_NAME csia LINK_DEPENDS ${exports}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

foreach(library csia_shared csia_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME csia
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endforeach()
add_library(csia::csia ALIAS csia_shared)
add_library(csia::static ALIAS csia_static)
