add_executable(bench_engine engine.c aliasing.c bindless.c streaming.c)
vkt_add_shaders(bench_engine corner.vert indexed.frag indirect.frag layered.frag)
target_link_libraries(bench_engine PRIVATE vkt_test_kit)
