file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(vktrail ${sources})
target_link_libraries(vktrail PRIVATE vkt_launch vkt_trim vkt_diff)
# Taken whole, so that one name in two libraries is an error and not the linker's choice.
set(whole vkt_trim vkt_diff vkt_replay vkt_analyze vkt_model)
list(TRANSFORM whole REPLACE ".+" "$<TARGET_FILE:\\0>")
list(JOIN whole "," whole)
target_link_options(vktrail PRIVATE "LINKER:--whole-archive,${whole},--no-whole-archive")
install(TARGETS vktrail RUNTIME DESTINATION bin COMPONENT tools)
