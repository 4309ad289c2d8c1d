add_executable(ray_cases cases.c pipeline.c scene.c)
file(GLOB shaders CONFIGURE_DEPENDS shaders/*_vk12.*)
vkt_add_shaders(ray_cases ${shaders})
target_link_libraries(ray_cases PRIVATE vkt_test_kit)
