vkt_add_library(vkt_diff)
target_link_libraries(vkt_diff PUBLIC vkt_analyze vkt_replay PRIVATE PkgConfig::JSON_C)
