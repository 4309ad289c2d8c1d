# Included by replay/CMakeLists.txt.
pkg_check_modules(READBACK REQUIRED IMPORTED_TARGET libpng libxxhash)
target_link_libraries(vkt_replay PUBLIC PkgConfig::READBACK m)
file(GLOB readback_shaders CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/shaders/*.comp")
vkt_add_shaders(vkt_replay ${readback_shaders})
