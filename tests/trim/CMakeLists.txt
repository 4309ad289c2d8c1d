file(GLOB shaders CONFIGURE_DEPENDS ../programs/shaders/*)
add_executable(carried main.c contents.c objects.c ../programs/common.c)
vkt_add_shaders(carried ${shaders} samples.comp)
target_link_libraries(carried PRIVATE vkt_test_kit)
