# Included by replay/CMakeLists.txt.
vkt_add_shaders(vkt_replay "${CMAKE_CURRENT_LIST_DIR}/shaders/gather.comp"
                "${CMAKE_CURRENT_LIST_DIR}/shaders/tables.comp")
