# The target runout::runout, for C++ programs.

if(NOT RUNOUT_ISA OR RUNOUT_ISA STREQUAL "baseline")
  set(isa_options "")
elseif(RUNOUT_ISA STREQUAL "avx2" AND MSVC)
  set(isa_options /arch:AVX2)
elseif(RUNOUT_ISA STREQUAL "avx2")
  set(isa_options -mavx2 -mfma -mbmi2)
elseif(RUNOUT_ISA STREQUAL "native" AND NOT MSVC)
  set(isa_options -march=native)
else()
  message(FATAL_ERROR
    "RUNOUT_ISA is '${RUNOUT_ISA}': choose baseline, avx2 or, except with MSVC, native.")
endif()

# GCC for Windows spills AVX registers to a stack that it has aligned only for SSE.
if(isa_options AND MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  message(FATAL_ERROR "MinGW's GCC cannot align the stack for AVX: use RUNOUT_ISA=baseline.")
endif()

# The core relies on infinities and NaN, so it undoes a host's fast mathematics.
if(MSVC)
  runout_add_core(runout /fp:precise ${isa_options})
else()
  runout_add_core(runout -fno-fast-math ${isa_options})
endif()
add_library(runout::runout ALIAS runout)

# The linker keeps one copy of each inline function. With Eigen's namespace renamed, it cannot give
# the core a copy from a host with another instruction set, alignment or version of Eigen.
target_compile_definitions(runout PRIVATE Eigen=runout_eigen)

# Each source has helpers of its own, whose names would clash in a host's unity build.
set_target_properties(runout PROPERTIES UNITY_BUILD OFF)

if(PROJECT_IS_TOP_LEVEL)
  include(CMakePackageConfigHelpers)
  include(GNUInstallDirs)
  set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/runout")
  install(TARGETS runout EXPORT runout-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(DIRECTORY cpp/include/runout TYPE INCLUDE)
  install(EXPORT runout-targets NAMESPACE runout:: DESTINATION "${package_folder}")
  write_basic_package_version_file(runout-config-version.cmake COMPATIBILITY SameMajorVersion)
  install(FILES cpp/cmake/runout-config.cmake "${PROJECT_BINARY_DIR}/runout-config-version.cmake"
    DESTINATION "${package_folder}")
  install(FILES LICENSE TYPE DOC)
endif()
