# How the core is compiled, for the C++ library and for the Python modules alike.

# GCC for Windows spills AVX registers to a stack that it has aligned only for SSE.
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  if(RUNOUT_ISA MATCHES "^(avx2|native)$")
    message(FATAL_ERROR "MinGW's GCC cannot align the stack for AVX: use RUNOUT_ISA=baseline.")
  endif()
  set(RUNOUT_ISA baseline)
endif()

# MSVC is to read standard C++ in UTF-8, and have room for many templates. With the definition, a
# mutex also works where another library has already loaded an older C++ runtime.
set(runout_msvc_options
  "$<$<CXX_COMPILER_ID:MSVC>:/permissive-;/utf-8;/bigobj;/D_DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR>")

# Adds the sources in a folder to a target, several to a translation unit: most of the time would
# otherwise go on instantiating the same templates again. So the files of a folder must not share
# the names of their helpers. A `level` replaces the optimisation of a release build.
function(runout_add_folder target root folder level)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${root}" "${root}/${folder}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "^bindings/(module|cpu)\\.cpp$")
  list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n")
  list(LENGTH sources count)
  math(EXPR last "${count} - 1")
  foreach(first RANGE 0 ${last} 12)
    list(SUBLIST sources ${first} 12 batch)
    list(JOIN batch "" text)
    set(unit "${CMAKE_CURRENT_BINARY_DIR}/units/${folder}_${first}.cpp")
    file(CONFIGURE OUTPUT "${unit}" CONTENT "${text}")
    target_sources(${target} PRIVATE "${unit}")
    if(level AND NOT MSVC)
      set_source_files_properties("${unit}" PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:${level}>)
    endif()
  endforeach()
endfunction()

# The core as a static library. Further arguments are compiler options.
function(runout_add_core target)
  set(root "${PROJECT_SOURCE_DIR}/cpp/src")
  add_library(${target} STATIC)
  # The loops over specimens come first, since they take longest to compile. Only they gain from
  # full optimisation.
  set(hot relationships likelihood math)
  foreach(folder ${hot})
    runout_add_folder(${target} "${root}" ${folder} "")
  endforeach()
  file(GLOB folders CONFIGURE_DEPENDS RELATIVE "${root}" "${root}/*")
  list(FILTER folders EXCLUDE REGEX "\\.")
  list(REMOVE_ITEM folders ${hot})
  foreach(folder ${folders})
    runout_add_folder(${target} "${root}" ${folder} -O2)
  endforeach()

  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>" PRIVATE "${root}")
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
  # The linker keeps one copy of each inline function. With Eigen's namespace renamed, it cannot
  # give the core a copy from a host with another instruction set, alignment or version of Eigen.
  # Vectors of a few unaligned numbers gain nothing from SIMD, which is slow to compile.
  target_compile_definitions(${target} PRIVATE Eigen=runout_eigen EIGEN_UNALIGNED_VECTORIZE=0)
  # The core relies on infinities and NaN, so it undoes a host's fast mathematics.
  target_compile_options(${target} PRIVATE ${ARGN}
    $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-fno-fast-math -fno-math-errno -ffp-contract=fast>
    $<$<CXX_COMPILER_ID:MSVC>:/fp:precise> "${runout_msvc_options}")
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# A program that looks inside the core, and so is compiled as the core is.
function(runout_add_insider name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE runout::runout Eigen3::Eigen Threads::Threads)
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES)
    set_property(TARGET ${name} PROPERTY ${property} "$<TARGET_PROPERTY:runout::runout,${property}>")
  endforeach()
endfunction()
