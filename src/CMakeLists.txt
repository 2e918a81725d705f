# Each folder is a layer: an object library that `kleene` gathers. A folder's own CMakeLists.txt, if it has one,
# adds its dependencies and generated sources.

add_library(kleene STATIC)
add_library(kleene::kleene ALIAS kleene)
target_include_directories(kleene PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(kleene PUBLIC Threads::Threads)

foreach(layer base simd syntax literal automata algebra engine io walk search rules)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(sources)
    add_library(kleene_${layer} OBJECT ${sources})
    target_include_directories(kleene_${layer} PUBLIC . ${PROJECT_SOURCE_DIR}/include)
    target_sources(kleene PRIVATE $<TARGET_OBJECTS:kleene_${layer}>)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${layer}/CMakeLists.txt)
      add_subdirectory(${layer})
    endif()
  endif()
endforeach()

# The library with its internal headers, for our own commands, tests and benchmarks.
add_library(kleene_internal INTERFACE)
target_include_directories(kleene_internal INTERFACE .)
target_link_libraries(kleene_internal INTERFACE kleene)

foreach(folder mail cli)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
