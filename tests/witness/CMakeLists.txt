pkg_check_modules(WITNESS REQUIRED IMPORTED_TARGET xcb)
add_library(VkLayer_witness MODULE witness.c frames.c results.c)
target_link_libraries(VkLayer_witness PRIVATE vkt_test_layer PkgConfig::WITNESS)
# Frames are counted for the whole process, so the layer must outlive each instance.
target_link_options(VkLayer_witness PRIVATE LINKER:-z,nodelete)
