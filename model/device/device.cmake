# Only the files for profiles use json-c, and the layer calls none of them.
vkt_generate(vkt_model device_catalog device_catalog.c)
if(VKT_LAYER_ONLY)
  set_source_files_properties(device/json_values.c device/profile_read.c device/profile_write.c
                              PROPERTIES HEADER_FILE_ONLY ON)
else()
  pkg_check_modules(JSON_C REQUIRED IMPORTED_TARGET GLOBAL json-c)
  target_link_libraries(vkt_model PRIVATE PkgConfig::JSON_C)
endif()
