vkt_add_library(vkt_trim)
target_link_libraries(vkt_trim PUBLIC vkt_replay)
