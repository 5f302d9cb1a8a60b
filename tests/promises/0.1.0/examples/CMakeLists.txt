# A project of its own, built against an installed runout.
cmake_minimum_required(VERSION 3.21)
project(runout_examples LANGUAGES CXX)

find_package(runout 0.1 REQUIRED)
add_executable(rig rig.cpp)
target_link_libraries(rig PRIVATE runout::runout)

add_executable(tour tour.cpp)
target_link_libraries(tour PRIVATE runout::runout)
