cmake_minimum_required(VERSION 3.16)
project(engine C)

find_package(esgkit 99 QUIET)
if(esgkit_FOUND)
  message(FATAL_ERROR "an older esgkit passed for version 99")
endif()
find_package(esgkit 0.1 REQUIRED)

add_executable(shared "${EXAMPLES}/guarantee.c")
target_link_libraries(shared PRIVATE esgkit::esgkit)
add_executable(static "${EXAMPLES}/guarantee.c")
target_link_libraries(static PRIVATE esgkit::static)
