vkt_add_library(vkt_base)
target_link_libraries(vkt_base PUBLIC Threads::Threads m)
