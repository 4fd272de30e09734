# `python3 -m benchmark` in tools/ runs these. See docs/performance.md.
find_package(benchmark REQUIRED)

add_executable(tartini-benchmark kernels.cpp)
target_link_libraries(tartini-benchmark PRIVATE tartini_engine benchmark::benchmark Tartini::lapacke)
tartini_settings(tartini-benchmark)

add_executable(tartini-finite-differences finite_differences.cpp)
target_link_libraries(tartini-finite-differences PRIVATE fmt::fmt)
tartini_settings(tartini-finite-differences)
target_compile_options(tartini-finite-differences PRIVATE -O3 -march=native)
