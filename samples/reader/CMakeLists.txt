# A project of its own, built against an installed vktrail:
#   cmake -S samples/reader -B out -DCMAKE_PREFIX_PATH=PREFIX && cmake --build out
cmake_minimum_required(VERSION 3.16)
project(draws_per_frame C)

find_package(vktrail REQUIRED)
add_executable(draws_per_frame draws_per_frame.c)
target_link_libraries(draws_per_frame PRIVATE vktrail::vktrail)
