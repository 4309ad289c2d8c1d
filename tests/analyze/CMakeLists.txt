add_executable(hour_trace hour_trace.c)
target_link_libraries(hour_trace PRIVATE vkt_format)
