# Eigen is compiled into the library, so a consumer does not need it.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/runout-targets.cmake")
