vkt_add_library(vkt_model calls objects state device rules)
vkt_generate(vkt_model texel_formats texel_formats.c)
target_link_libraries(vkt_model PUBLIC vkt_format)
include(device/device.cmake OPTIONAL)
