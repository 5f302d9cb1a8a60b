cmake_minimum_required(VERSION 3.21)
project(runout_latency LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_subdirectory(../.. runout)
add_executable(latency latency.cpp)
target_link_libraries(latency PRIVATE runout::runout)
