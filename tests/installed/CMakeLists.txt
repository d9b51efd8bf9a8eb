# A program as it was written for runrecon 1.0. tests/cli/test_install.py builds it on the package.
cmake_minimum_required(VERSION 3.22)
project(release_user LANGUAGES CXX)

find_package(runrecon 1.0 REQUIRED)
add_executable(release_user release_user.cpp)
target_link_libraries(release_user PRIVATE runrecon::runrecon)
