# The libraries that a wheel is built with. Open Babel comes from PyPI, as a private copy.
find_library(zstd_library zstd)
find_path(zstd_headers zstd.h)
find_package(ZLIB QUIET)
find_package(BZip2 QUIET)
find_package(LibLZMA QUIET)
if(NOT (ZLIB_FOUND AND BZIP2_FOUND AND LIBLZMA_FOUND AND zstd_library AND zstd_headers))
  message(FATAL_ERROR "csia needs the headers of zlib, bzip2, xz and zstd. On Debian or Ubuntu:\n"
    "  sudo apt-get install zlib1g-dev libbz2-dev liblzma-dev libzstd-dev")
endif()
add_library(PkgConfig::ZSTD INTERFACE IMPORTED)
target_link_libraries(PkgConfig::ZSTD INTERFACE ${zstd_library})
target_include_directories(PkgConfig::ZSTD INTERFACE ${zstd_headers})

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)
set(CSIA_PRIVATE_OPEN_BABEL ${PROJECT_BINARY_DIR}/openbabel)
execute_process(
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/private_open_babel.py
          ${CSIA_PRIVATE_OPEN_BABEL}
  OUTPUT_VARIABLE headers OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "csia's wheel takes Open Babel from PyPI, and needs Linux. Run:\n"
    "  pip install openbabel-wheel==3.1.1.23 patchelf")
endif()
set(OPENBABEL_LIBDIR /nonexistent) # It is found beside the library that is loaded.
add_library(PkgConfig::OPENBABEL SHARED IMPORTED)
# That build of Open Babel has the older std::string of libstdc++.
set_target_properties(PkgConfig::OPENBABEL PROPERTIES
  IMPORTED_LOCATION ${CSIA_PRIVATE_OPEN_BABEL}/lib/libcsia_openbabel.so
  INTERFACE_INCLUDE_DIRECTORIES ${headers}
  INTERFACE_COMPILE_DEFINITIONS "OpenBabel=POenBabel;_GLIBCXX_USE_CXX11_ABI=0")
