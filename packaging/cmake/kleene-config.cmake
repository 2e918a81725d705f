# find_package(kleene) reads this, and gives the target kleene::kleene.

include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/kleene-targets.cmake)
