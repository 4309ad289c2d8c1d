add_executable(unusual main.c polls.c shared_memory.c swapchain_images.c)
target_link_libraries(unusual PRIVATE vkt_test_kit)
