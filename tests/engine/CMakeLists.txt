target_link_libraries(engine_test PRIVATE GTest::gmock)
