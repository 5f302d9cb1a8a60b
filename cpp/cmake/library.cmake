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

runout_add_core(runout ${isa_options})
add_library(runout::runout ALIAS runout)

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
  install(FILES LICENSE NOTICE TYPE DOC)
endif()
