# Without GTK there is no viewer, and the tests of this folder fail for the lack of it.
if(NOT TARGET vkt_gui)
  return()
endif()
pkg_check_modules(GTK_X11 REQUIRED IMPORTED_TARGET gtk4-x11 x11)

add_library(gui_probe MODULE probe.c)
target_link_libraries(gui_probe PRIVATE vkt_base PkgConfig::GTK_X11 ${CMAKE_DL_LIBS})
target_compile_definitions(gui_probe PRIVATE GDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8)

add_executable(viewer_bench viewer_bench.c)
target_link_libraries(viewer_bench PRIVATE vkt_gui)

add_executable(gallery gallery.c)
target_link_libraries(gallery PRIVATE vkt_test_kit)

add_executable(drag_source drag_source.c)
target_link_libraries(drag_source PRIVATE PkgConfig::GTK_X11)
