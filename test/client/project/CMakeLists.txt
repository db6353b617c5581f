# A user's project. It finds an installed Haltere, or fetches it from HALTERE_GIT_URL.
cmake_minimum_required(VERSION 3.22)
project(HaltereClient LANGUAGES CXX)

if(HALTERE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Haltere GIT_REPOSITORY ${HALTERE_GIT_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(Haltere)
elseif(NOT TARGET Haltere::haltere)
  find_package(Haltere 1.0 REQUIRED)
endif()

add_executable(client_1_0 client_1_0.cpp)
target_link_libraries(client_1_0 PRIVATE Haltere::haltere)
