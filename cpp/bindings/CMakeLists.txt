# Eigen code for two instruction sets must never share a binary: the linker would merge their
# inline functions. So each gets a module of its own, and python/runout/_core.py picks one.

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

file(GLOB bindings CONFIGURE_DEPENDS *.cpp)
list(FILTER bindings EXCLUDE REGEX "/(module|cpu)\\.cpp$")
add_library(runout_bindings OBJECT ${bindings})
target_compile_features(runout_bindings PUBLIC cxx_std_17)
target_include_directories(runout_bindings PUBLIC "${PROJECT_SOURCE_DIR}/cpp/include")
target_link_libraries(runout_bindings PUBLIC pybind11::module)
target_precompile_headers(runout_bindings PRIVATE bindings.hpp)
target_compile_options(runout_bindings PUBLIC $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O1>)
set_target_properties(runout_bindings PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

function(runout_add_module isa)
  runout_add_core(runout_${isa} ${ARGN})
  pybind11_add_module(_core_${isa} NO_EXTRAS module.cpp)
  target_compile_definitions(_core_${isa} PRIVATE RUNOUT_MODULE=_core_${isa})
  target_link_libraries(_core_${isa} PRIVATE runout_bindings runout_${isa})
  install(TARGETS _core_${isa} DESTINATION runout)
endfunction()

runout_add_module(baseline)

option(RUNOUT_AVX2_MODULE "On x86-64, build a second core for processors with AVX2" ON)
if(RUNOUT_AVX2_MODULE AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT MSVC
   AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  runout_add_module(avx2 -mavx2 -mfma -mbmi2 -mtune=haswell)
  Python_add_library(_cpu MODULE WITH_SOABI cpu.cpp)
  install(TARGETS _cpu DESTINATION runout)
endif()
