add_executable(textures main.c compressed.c depths.c)
vkt_add_shaders(textures fill.comp store_blocks.comp load_blocks.comp)
target_link_libraries(textures PRIVATE vkt_test_kit vkt_model)
