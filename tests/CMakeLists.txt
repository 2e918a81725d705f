# One GoogleTest program for each folder that mirrors a layer of src/. A folder's own CMakeLists.txt, if it has one,
# adds its dependencies.

foreach(layer ${KLEENE_LAYERS} differential)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(sources AND (KLEENE_COMMANDS OR NOT layer MATCHES "mail|cli"))
    add_executable(${layer}_test ${sources})
    target_include_directories(${layer}_test PRIVATE .)
    target_link_libraries(${layer}_test PRIVATE kleene_internal GTest::gtest_main)
    if(KLEENE_SANITIZE AND NOT layer MATCHES "algebra|differential")  # whose slow oracles repay optimizing
      target_compile_options(${layer}_test PRIVATE -O0)
    endif()
    add_test(NAME ${layer} COMMAND ${layer}_test --gtest_brief=1)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${layer}/CMakeLists.txt)
      add_subdirectory(${layer})
    endif()
  endif()
endforeach()

if(KLEENE_COMMANDS)
  add_subdirectory(e2e)
endif()

# The programs of the tests that are labelled `threads`, which CI runs under TSan.
add_custom_target(threaded_tests)
if(KLEENE_COMMANDS)
  add_dependencies(threaded_tests kgrep ksift)
endif()
foreach(layer parallel literal engine io walk index pipeline search job api)
  if(TARGET ${layer}_test)
    add_dependencies(threaded_tests ${layer}_test)
    set_property(TEST ${layer} APPEND PROPERTY LABELS threads)
  endif()
endforeach()

# Of these programs, only a few tests start threads, and the rest are slow under TSan.
if(KLEENE_SANITIZE STREQUAL thread)
  set_property(TEST literal engine APPEND PROPERTY ENVIRONMENT GTEST_FILTER=*Threads*)
  set_property(TEST io APPEND PROPERTY ENVIRONMENT GTEST_FILTER=-*InPiecesOfAnySize*:Gzip.*)
  set_property(TEST api APPEND PROPERTY ENVIRONMENT GTEST_FILTER=-DeepPatterns.*)
endif()

# Only Clang builds the fuzzer (fuzz/run). This target gives its sources to the lint.
if(KLEENE_COMMANDS)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
  add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
  target_include_directories(fuzz_targets PRIVATE .)
  target_link_libraries(fuzz_targets PRIVATE kleene_internal kleene_mail)
endif()
