include(CMakePackageConfigHelpers)

add_library(vktrail_library SHARED library.c)
target_link_libraries(vktrail_library PRIVATE vkt_format)
target_include_directories(vktrail_library INTERFACE $<INSTALL_INTERFACE:include>)
set_target_properties(vktrail_library PROPERTIES
                      OUTPUT_NAME vktrail EXPORT_NAME vktrail SOVERSION 1 PUBLIC_HEADER vktrail.h
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")

# Paths are relative to the installed files, so that a prefix can be moved.
configure_file(vktrail.pc.in vktrail.pc @ONLY)
write_basic_package_version_file(vktrail-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS vktrail_library EXPORT vktrail-config
        LIBRARY DESTINATION lib COMPONENT library
        PUBLIC_HEADER DESTINATION include COMPONENT library)
install(EXPORT vktrail-config NAMESPACE vktrail:: DESTINATION lib/cmake/vktrail COMPONENT library)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/vktrail-config-version.cmake"
        DESTINATION lib/cmake/vktrail COMPONENT library)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/vktrail.pc" DESTINATION lib/pkgconfig COMPONENT library)
