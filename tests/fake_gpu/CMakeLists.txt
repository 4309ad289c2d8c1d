add_custom_command(
  OUTPUT members.inc formats.inc
  COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/members.py" "${VKT_REGISTRY}" .
  DEPENDS members.py "${VKT_REGISTRY}" VERBATIM)
add_library(VkLayer_fake_gpu MODULE commands.c descriptors.c device.c linear.c memory.c
            personalities.c physical.c queues.c resources.c)
target_sources(VkLayer_fake_gpu PRIVATE low_addresses.c uncached.c lacks.c members.inc formats.inc)
target_sources(VkLayer_fake_gpu PRIVATE descriptor_buffers.c)
target_include_directories(VkLayer_fake_gpu PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_sources(VkLayer_fake_gpu PRIVATE capture_replay.c ray_tracing.c)
target_link_libraries(VkLayer_fake_gpu PRIVATE vkt_test_layer)
target_link_options(VkLayer_fake_gpu PRIVATE LINKER:-z,nodelete)

add_executable(fake_traits traits.c)
target_link_libraries(fake_traits PRIVATE vkt_test_kit vkt_capture)

add_executable(violations violations.c)
target_link_libraries(violations PRIVATE vkt_test_kit)
