# Builds against an installed runrecon:  cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(last_run LANGUAGES CXX)

find_package(runrecon REQUIRED)
add_executable(last_run last_run.cpp)
target_link_libraries(last_run PRIVATE runrecon::runrecon)
