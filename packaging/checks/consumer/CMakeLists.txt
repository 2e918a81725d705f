# A project outside Kleene that uses it: installed, or fetched if KLEENE_URL is given.

cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(KLEENE_URL)
  include(FetchContent)
  FetchContent_Declare(kleene GIT_REPOSITORY ${KLEENE_URL} GIT_TAG ${KLEENE_TAG})
  FetchContent_MakeAvailable(kleene)
else()
  find_package(kleene 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE kleene::kleene)
