vkt_add_library(vkt_replay calls memory preflight readback trim)
target_link_libraries(vkt_replay PUBLIC vkt_model ${CMAKE_DL_LIBS})
# Only its header is used: the window opens the library at run time.
pkg_check_modules(XCB REQUIRED xcb)
target_include_directories(vkt_replay PRIVATE ${XCB_INCLUDE_DIRS})
include(preflight/preflight.cmake)
include(readback/readback.cmake)
include(trim/trim.cmake)
