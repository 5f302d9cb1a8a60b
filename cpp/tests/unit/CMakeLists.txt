# Tests that see the core's own headers. With RUNOUT_DEVELOP=ON, build and run `unit_tests`.
find_package(doctest QUIET)
if(doctest_FOUND)
  runout_add_insider(unit_tests
    ../main.cpp bound.cpp effects.cpp inspections.cpp jets.cpp many.cpp optimize.cpp)
  target_link_libraries(unit_tests PRIVATE doctest::doctest)
endif()
