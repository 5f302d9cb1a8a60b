cmake_minimum_required(VERSION 3.21)
project(runout VERSION 0.1.0 LANGUAGES CXX)

# A host project gets no options, no build type and no install rules. It may still set RUNOUT_ISA.
if(PROJECT_IS_TOP_LEVEL)
  option(RUNOUT_PYTHON "Build the Python extension modules" OFF)
  set(RUNOUT_ISA baseline CACHE STRING "The instruction set: baseline, avx2 or native")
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

file(GLOB_RECURSE RUNOUT_SOURCES CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/cpp/src/*.cpp")

# The core as a static library. Further arguments are compiler options.
function(runout_add_core target)
  add_library(${target} STATIC ${RUNOUT_SOURCES})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
    PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src")
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
  target_precompile_headers(${target} PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src/math/linear.hpp")
  # GCC reports Eigen's unreachable wide loads on short vectors as out of bounds.
  target_compile_options(${target} PRIVATE ${ARGN}
    $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>
    $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno -ffp-contract=fast>
    $<$<CXX_COMPILER_ID:MSVC>:/utf-8 /bigobj>)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

if(RUNOUT_PYTHON)
  add_subdirectory(cpp/bindings)
else()
  include(cpp/cmake/library.cmake)
endif()
