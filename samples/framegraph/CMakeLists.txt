find_program(VKT_GLSLANG glslangValidator)
pkg_check_modules(FRAMEGRAPH IMPORTED_TARGET vulkan xcb)
if(NOT VKT_GLSLANG OR NOT FRAMEGRAPH_FOUND)
  message(STATUS "Leaving out the framegraph sample, which needs glslangValidator and XCB")
  return()
endif()

add_executable(framegraph assets.c gpu.c graph.c main.c output.c pipeline.c renderer.c
               shadows.c variants.c)
file(GLOB shaders CONFIGURE_DEPENDS shaders/*.vert shaders/*.frag)
vkt_add_shaders(framegraph ${shaders})
target_link_libraries(framegraph PRIVATE PkgConfig::FRAMEGRAPH Threads::Threads m)
