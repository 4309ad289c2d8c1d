file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/translate\\.c$")
file(GLOB shaders CONFIGURE_DEPENDS shaders/*.comp shaders/*.vert)
add_executable(address_cases ${sources})
vkt_add_shaders(address_cases ${shaders})
target_link_libraries(address_cases PRIVATE vkt_test_kit)

add_executable(address_translate translate.c)
target_link_libraries(address_translate PRIVATE vkt_replay)
