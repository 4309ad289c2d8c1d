vkt_add_library(vkt_capture memory work)
vkt_generate(vkt_capture layer layer.c)
target_link_libraries(vkt_capture PUBLIC vkt_model)

# Both layers can be installed side by side. The loader passes over the one that does not fit.
math(EXPR layer_bits "8 * ${CMAKE_SIZEOF_VOID_P}")
set(layer_name VK_LAYER_VKTRAIL_capture)
set(layer_file VkLayer_vktrail_capture)
if(VKT_LAYER_ONLY AND layer_bits EQUAL 32)
  string(APPEND layer_name _32)
  string(APPEND layer_file _32)
endif()
target_compile_definitions(vkt_capture PUBLIC VKT_LAYER_NAME="${layer_name}")

add_library(vkt_layer MODULE loader.c)
set_target_properties(vkt_layer PROPERTIES OUTPUT_NAME ${layer_file})
# The layer is loaded into containers, as Steam's, which have no library of the host's but libc.
find_library(VKT_LZ4_ARCHIVE liblz4.a HINTS ${LZ4_LIBRARY_DIRS})
if(VKT_LZ4_ARCHIVE AND NOT VKT_LAYER_ONLY)
  target_link_libraries(vkt_layer PRIVATE
                        "-Wl,--whole-archive,${VKT_LZ4_ARCHIVE},--no-whole-archive")
elseif(NOT VKT_LAYER_ONLY)
  message(WARNING "There is no liblz4.a, so the capture layer will need liblz4.so at run time")
endif()
target_link_libraries(vkt_layer PRIVATE vkt_capture)
# nodelete: the loader unloads layers with each instance, but the trace goes on to the exit.
target_link_options(vkt_layer PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic LINKER:--as-needed
                    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
if(NOT VKT_SANITIZE)
  target_link_options(vkt_layer PRIVATE LINKER:--no-undefined)
endif()

set(manifest_folder share/vulkan/implicit_layer.d)
set(manifest "${PROJECT_BINARY_DIR}/${manifest_folder}/${layer_file}.json")
configure_file(manifest.json.in "${manifest}" @ONLY)
install(TARGETS vkt_layer LIBRARY DESTINATION ${VKT_LIBRARY_DIR} COMPONENT layer)
install(FILES "${manifest}" DESTINATION ${manifest_folder} COMPONENT layer)

if(NOT VKT_LAYER_ONLY)
  add_subdirectory(launch)
endif()
