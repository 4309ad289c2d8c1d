file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(vktrail ${sources})
target_link_libraries(vktrail PRIVATE vkt_launch vkt_replay vkt_analyze PkgConfig::JSON_C)
# Taken whole, so that one name in two libraries is an error and not the linker's choice.
target_link_options(vktrail PRIVATE "LINKER:--whole-archive,$<TARGET_FILE:vkt_replay>,\
$<TARGET_FILE:vkt_analyze>,$<TARGET_FILE:vkt_model>,--no-whole-archive")
install(TARGETS vktrail RUNTIME DESTINATION bin COMPONENT tools)
