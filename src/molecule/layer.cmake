# The shim loads Open Babel's plug-ins one by one from beside its library.
target_compile_definitions(csia_internal PRIVATE CSIA_OPENBABEL_LIBDIR="${OPENBABEL_LIBDIR}")
