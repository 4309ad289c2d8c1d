pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3>=3.35)

vkt_add_library(vkt_analyze db hazards track)
target_link_libraries(vkt_analyze PUBLIC vkt_model PkgConfig::SQLITE)

# Each db/NAME.sql becomes "generated/NAME.sql.inc", the bytes of an array initializer.
foreach(name tables tables_1 indexes views)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS db/${name}.sql)
  file(READ db/${name}.sql bytes HEX)
  string(REGEX REPLACE ".." "0x\\0," bytes "${bytes}")
  file(CONFIGURE OUTPUT "${VKT_GENERATED_DIR}/${name}.sql.inc" CONTENT "${bytes}0\n")
endforeach()
