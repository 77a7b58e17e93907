# The kernel's sources are compiled once for each width and instruction set; kernels.c chooses
# among them at run time.
file(GLOB kernel_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/kernel/*.c)
set(kernel_instruction_sets portable)
set(kernel_flags_portable -Wno-psabi)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  list(APPEND kernel_instruction_sets avx2)
  set(kernel_flags_avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  target_compile_definitions(csia_internal PRIVATE KERNELS_AVX2)
endif()
foreach(instructions IN LISTS kernel_instruction_sets)
  foreach(width 64 128 256)
    set(variant ${instructions}_${width})
    math(EXPR words "${width} / 64")
    add_library(kernel_${variant} OBJECT ${kernel_sources})
    target_include_directories(kernel_${variant}
      PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
    target_compile_definitions(kernel_${variant}
      PRIVATE KERNEL_VARIANT=${variant} KERNEL_WORDS=${words})
    target_compile_options(kernel_${variant} PRIVATE ${kernel_flags_${instructions}})
    target_sources(csia_internal PRIVATE $<TARGET_OBJECTS:kernel_${variant}>)
  endforeach()
endforeach()
