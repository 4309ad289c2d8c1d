add_library(VkLayer_fake_gpu MODULE commands.c descriptors.c device.c linear.c memory.c
            personalities.c physical.c queues.c resources.c)
target_link_libraries(VkLayer_fake_gpu PRIVATE vkt_test_layer)
target_link_options(VkLayer_fake_gpu PRIVATE LINKER:-z,nodelete)

add_executable(violations violations.c)
target_link_libraries(violations PRIVATE vkt_test_kit)
