# Object files, so that the loader's entry point is linked into each layer.
add_library(vkt_test_layer OBJECT layer.c)
target_link_libraries(vkt_test_layer PUBLIC vkt_base)
