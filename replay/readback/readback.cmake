# Included by replay/CMakeLists.txt.
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
target_link_libraries(vkt_replay PUBLIC PkgConfig::PNG m)
file(GLOB readback_shaders CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/shaders/*.comp")
vkt_add_shaders(vkt_replay ${readback_shaders})
