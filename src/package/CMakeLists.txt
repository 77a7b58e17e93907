# What `cmake --install` installs, and the Debian packages that `cpack` makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
include(libraries.cmake)

add_custom_target(products)
add_dependencies(products csia csia_shared csia_static)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
install(TARGETS csia)
install(TARGETS csia_shared csia_static EXPORT csia INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/csia TYPE INCLUDE)
install(FILES csia.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES csia.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME csia)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/ligands TYPE DOC
  PATTERN *.py EXCLUDE)
if(TARGET csia-mpi)
  add_dependencies(products csia-mpi)
  install(TARGETS csia-mpi RUNTIME COMPONENT mpi)
endif()

# Both descriptions of the library use relative paths, so the installed tree may be moved.
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/csia)
install(EXPORT csia NAMESPACE csia:: FILE csia-config.cmake DESTINATION ${cmake_folder})
write_basic_package_version_file(csia-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/csia-config-version.cmake DESTINATION ${cmake_folder})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN static_flags " " static_flags)
configure_file(csia.pc.in csia.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/csia.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# csia-mpi has a package of its own, so that csia does not depend on MPI. Open Babel's plug-ins and
# data files come in the package of its shared library, which dpkg-shlibdeps finds.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The csia maintainers")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME csia)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The csia command, and the C library with its headers.")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "libopenbabel-dev, zlib1g-dev, libbz2-dev, liblzma-dev, libzstd-dev")
set(CPACK_DEBIAN_MPI_DESCRIPTION "csia-mpi, which spreads the pairs over the ranks of an MPI job.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "csia (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS openmpi-bin)
set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
include(CPack)
