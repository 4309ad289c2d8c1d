pkg_check_modules(XINPUT REQUIRED IMPORTED_TARGET GLOBAL xcb-xinput xcb)

vkt_add_library(vkt_launch)
target_link_libraries(vkt_launch PUBLIC vkt_capture PRIVATE PkgConfig::XINPUT)
