# A project of its own that uses an installed Tartini:
#
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/own_eos
cmake_minimum_required(VERSION 3.22)
project(OwnEos CXX)

find_package(Tartini REQUIRED)
add_executable(own_eos own_eos.cpp)
target_link_libraries(own_eos PRIVATE Tartini::physics)
