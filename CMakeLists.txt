cmake_minimum_required(VERSION 3.21)
project(runout VERSION 0.2.0 LANGUAGES CXX)

# A host project gets no options, no build type and no install rules. It may still set RUNOUT_ISA.
if(PROJECT_IS_TOP_LEVEL)
  option(RUNOUT_PYTHON "Build the Python extension modules" OFF)
  option(RUNOUT_DEVELOP "Add the unit tests and the benchmarks, as targets to build by name" OFF)
  set(RUNOUT_ISA "" CACHE STRING "The instruction set: see docs/guides/cpp.md")
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
  endif()
endif()

if(NOT TARGET Eigen3::Eigen)
  # The suffix finds the Eigen that PyPI's cmeel-eigen installs. A system Eigen is found as usual.
  find_package(Eigen3 REQUIRED CONFIG PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "runout needs Eigen 3.4 or later, and found ${Eigen3_VERSION}. "
                        "Point Eigen3_DIR at a newer one.")
  endif()
endif()
find_package(Threads REQUIRED)

include(cpp/cmake/core.cmake)
if(RUNOUT_PYTHON)
  add_subdirectory(cpp/bindings)
else()
  include(cpp/cmake/library.cmake)
endif()

if(RUNOUT_DEVELOP)
  add_subdirectory(cpp/tests/unit EXCLUDE_FROM_ALL)
  add_subdirectory(bench/cpp EXCLUDE_FROM_ALL)
endif()
