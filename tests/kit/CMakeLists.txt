pkg_check_modules(KIT REQUIRED IMPORTED_TARGET vulkan xcb)
vkt_add_library(vkt_test_kit)
target_link_libraries(vkt_test_kit PUBLIC vkt_base PkgConfig::KIT)
