# `python3 -m benchmark` in tools/ runs these. See docs/performance.md.
find_package(benchmark REQUIRED)

add_executable(tartini-benchmark kernels.cpp)
target_link_libraries(tartini-benchmark PRIVATE tartini_engine benchmark::benchmark Tartini::lapacke)
tartini_settings(tartini-benchmark)

add_executable(tartini-finite-differences finite_differences.cpp)
target_link_libraries(tartini-finite-differences PRIVATE fmt::fmt)
tartini_settings(tartini-finite-differences)
# With -ffast-math, linking also turns the denormal tails of a pulse into zeros.
target_compile_options(tartini-finite-differences PRIVATE -O3 -march=native -ffast-math -fopenmp-simd)
target_link_options(tartini-finite-differences PRIVATE -ffast-math)
