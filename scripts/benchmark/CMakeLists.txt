find_package(benchmark REQUIRED)

add_executable(time_fits time_fits.cpp)
target_link_libraries(time_fits PRIVATE runrecon::estimators fmt::fmt)

add_executable(kernels kernels.cpp)
target_link_libraries(kernels PRIVATE runrecon::scenarios benchmark::benchmark_main)
