if(NOT VKT_GUI)
  return()
endif()
pkg_check_modules(GTK IMPORTED_TARGET GLOBAL gtk4>=4.8 json-c)
find_program(VKT_COMPILE_RESOURCES glib-compile-resources)
if(NOT GTK_FOUND OR NOT VKT_COMPILE_RESOURCES)
  message(STATUS "GTK 4.8 or newer is missing: building without the viewer")
  return()
endif()

file(GLOB assets CONFIGURE_DEPENDS *.ui panes/*.ui data/*)
set(compile "${VKT_COMPILE_RESOURCES}" --manual-register --c-name vkt data/resources.xml)
set(resources "${VKT_GENERATED_DIR}/viewer_resources")
add_custom_command(
  OUTPUT "${resources}.c" "${resources}.h"
  COMMAND ${compile} --generate-source --target "${resources}.c"
  COMMAND ${compile} --generate-header --target "${resources}.h"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  DEPENDS ${assets} COMMENT "Bundling the viewer's templates" VERBATIM)
set_source_files_properties("${resources}.c" PROPERTIES COMPILE_OPTIONS -w)

# All but main(), so that tests and the benchmark can link it.
file(GLOB sources CONFIGURE_DEPENDS *.c panes/*.c state/*.c widgets/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(vkt_gui STATIC ${sources} "${resources}.c" "${resources}.h")
target_link_libraries(vkt_gui PUBLIC vkt_diff PkgConfig::GTK m)
target_compile_definitions(vkt_gui PUBLIC GDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8
                                          GDK_VERSION_MAX_ALLOWED=GDK_VERSION_4_8)

add_executable(vktrail-view main.c)
target_link_libraries(vktrail-view PRIVATE vkt_gui)
# Only the child process that replays needs the Vulkan loader.
target_link_options(vktrail-view PRIVATE LINKER:--as-needed)

install(TARGETS vktrail-view RUNTIME DESTINATION bin COMPONENT viewer)
install(FILES data/dev.vktrail.Viewer.desktop DESTINATION share/applications COMPONENT viewer)
install(FILES data/dev.vktrail.Viewer.xml DESTINATION share/mime/packages COMPONENT viewer)
install(FILES data/dev.vktrail.Viewer.svg DESTINATION share/icons/hicolor/scalable/apps
        COMPONENT viewer)
