add_executable(replay_cases cases.c)
file(GLOB shaders CONFIGURE_DEPENDS shaders/*)
vkt_add_shaders(replay_cases ${shaders})
target_link_libraries(replay_cases PRIVATE vkt_test_kit)

add_executable(replay_damage damage.c)
target_link_libraries(replay_damage PRIVATE vkt_format)

add_library(VkLayer_faults MODULE faults.c)
target_link_libraries(VkLayer_faults PRIVATE vkt_test_layer Threads::Threads)
