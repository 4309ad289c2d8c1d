add_executable(bench_workload workload.c commands.c memory.c floors.c)
vkt_add_shaders(bench_workload object.vert object.frag)
target_link_libraries(bench_workload PRIVATE vkt_test_kit PkgConfig::LZ4)

add_library(VkLayer_pass_through MODULE pass_through.c)
target_link_libraries(VkLayer_pass_through PRIVATE vkt_test_layer)
# Its hooks work only as tail calls.
target_compile_options(VkLayer_pass_through PRIVATE -O2)

add_executable(bench_large_trace large_trace.c)
target_link_libraries(bench_large_trace PRIVATE vkt_format)

add_executable(bench_instances instances.c)
target_link_libraries(bench_instances PRIVATE vkt_test_kit)

add_executable(bench_descriptors descriptors.c)
target_link_libraries(bench_descriptors PRIVATE vkt_test_kit)

add_subdirectory(engine)
