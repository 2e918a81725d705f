# Each folder is a layer: an object library that `kleene` gathers. A folder's own CMakeLists.txt, if it has one,
# adds its dependencies and generated sources.

if(KLEENE_FUZZ)
  # Tracing each comparison would slow the matchers severalfold; the dictionaries have the parsers' keywords.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp,stack-depth)
endif()

add_library(kleene STATIC)
add_library(kleene::kleene ALIAS kleene)
target_include_directories(kleene PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(kleene PUBLIC cxx_std_20)
target_link_libraries(kleene PUBLIC Threads::Threads)

# Makes the library depend on libNAME, which packaging/cmake/dependencies.cmake has found. A program that uses the
# installed library looks for it anew, in the ordinary way.
function(kleene_link_library name)
  if(NOT KLEENE_LINK_${name})
    message(FATAL_ERROR "lib${name} is not listed in packaging/cmake/dependencies.cmake")
  endif()
  get_target_property(linked kleene KLEENE_LIBRARIES)
  if(NOT -l${name} IN_LIST linked)
    target_link_libraries(kleene PRIVATE $<BUILD_INTERFACE:${KLEENE_LINK_${name}}> $<INSTALL_INTERFACE:${name}>)
    set_property(TARGET kleene APPEND PROPERTY KLEENE_LIBRARIES -l${name})
  endif()
endfunction()

# A linker takes an object of libkleene.a whole or not at all. These sources stay out of their folder's unity build, so
# that a program that only matches strings does not link what they need. tests/api/matching_only checks that.
function(kleene_keep_apart target)
  set_source_files_properties(${ARGN} TARGET_DIRECTORY ${target} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Nor does such a program load a shared library that it does not call.
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--push-state,--as-needed,--pop-state KLEENE_LINKS_AS_NEEDED)
if(KLEENE_LINKS_AS_NEEDED)
  target_link_libraries(kleene PRIVATE -Wl,--push-state,--as-needed)
endif()

set(library_layers ${KLEENE_LAYERS})
list(REMOVE_ITEM library_layers mail cli)
foreach(layer ${library_layers})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/simd/targets/[^/]*$")  # simd/CMakeLists.txt builds these
  if(sources)
    add_library(kleene_${layer} OBJECT ${sources})
    target_include_directories(kleene_${layer} PUBLIC . ${PROJECT_SOURCE_DIR}/include)
    target_link_libraries(kleene_${layer} PRIVATE kleene_dependencies)
    target_sources(kleene PRIVATE $<TARGET_OBJECTS:kleene_${layer}>)
    # Under a sanitizer, optimizing the layers that do little for each byte would take longer than their tests do.
    if(KLEENE_SANITIZE AND layer MATCHES "^(platform|lexer|walk|pipeline|records|logs|rules|job|shard|print|api)$")
      target_compile_options(kleene_${layer} PRIVATE -O0)
    endif()
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${layer}/CMakeLists.txt)
      add_subdirectory(${layer})
    endif()
  endif()
endforeach()

# These pass a Span for each match or line. GCC 12 copies one by storing its halves and loading them as a vector, and
# that load waits until all earlier work has finished.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  foreach(layer automata scan engine search print api)
    target_compile_options(kleene_${layer} PRIVATE -fno-tree-slp-vectorize)
  endforeach()
endif()

# At -O2, GCC leaves calls even to vector::push_back in their loops. Inlining more gains about 5% on the groups-* races.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT KLEENE_SANITIZE)
  foreach(layer literal automata scan engine search print)
    target_compile_options(kleene_${layer} PRIVATE --param=max-inline-insns-auto=40 --param=early-inlining-insns=14)
  endforeach()
endif()

if(KLEENE_LINKS_AS_NEEDED)
  target_link_libraries(kleene PRIVATE -Wl,--pop-state)
endif()

# The library with its internal headers, for our own commands, tests and benchmarks.
add_library(kleene_internal INTERFACE)
target_include_directories(kleene_internal INTERFACE .)
target_link_libraries(kleene_internal INTERFACE kleene kleene_dependencies)

if(KLEENE_SANITIZE)
  add_compile_options(-O0)  # likewise for the commands
endif()
foreach(folder mail cli)
  if(KLEENE_COMMANDS AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
