# The benchmarks and the stress suite that need no Python:
#
#   cmake -S bench/cpp -B build/bench -DRUNOUT_ISA=avx2
#   cmake --build build/bench -j 2
cmake_minimum_required(VERSION 3.21)
project(runout_bench LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_subdirectory(../.. runout)
find_package(Eigen3 REQUIRED CONFIG PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
find_package(Threads REQUIRED)

add_executable(latency latency.cpp)
target_link_libraries(latency PRIVATE runout::runout)

# These programs look inside the core, so they are compiled as it is.
function(add_insider name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE runout::runout Eigen3::Eigen Threads::Threads)
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES)
    set_property(TARGET ${name} PROPERTY ${property} "$<TARGET_PROPERTY:runout,${property}>")
  endforeach()
endfunction()

add_insider(costs costs.cpp)
add_insider(stress
  stress/stress.cpp stress/consistency.cpp stress/exhaustive.cpp stress/programme.cpp)
