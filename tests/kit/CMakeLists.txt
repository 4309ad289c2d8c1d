pkg_check_modules(KIT REQUIRED IMPORTED_TARGET vulkan xcb)
vkt_add_library(vkt_test_kit)
target_link_libraries(vkt_test_kit PUBLIC vkt_base PkgConfig::KIT)
# Some programs include the product's headers without linking its libraries.
add_dependencies(vkt_test_kit vkt_generated)
