add_executable(mapped_work main.c addresses.c descriptors.c in_flight.c mappings.c stress.c)
vkt_add_shaders(mapped_work step.comp step_by_address.comp store_anywhere.comp first_vertex.vert)
target_link_libraries(mapped_work PRIVATE vkt_test_kit)

add_library(VkLayer_placed MODULE placed_layer.c)
target_link_libraries(VkLayer_placed PRIVATE vkt_test_layer)
