pkg_check_modules(LZ4 REQUIRED IMPORTED_TARGET GLOBAL liblz4)

vkt_add_library(vkt_format codec container recorder)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86|i.86")
  set_source_files_properties(codec/hash_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
endif()
vkt_generate(vkt_format commands commands.h commands.c)
vkt_generate(vkt_format reflect reflect.c)
vkt_generate(vkt_format encode encode.h encode.c)
vkt_generate(vkt_format decode decode.c)
vkt_generate(vkt_format dispatch dispatch.h dispatch.c)

if(VKT_LAYER_ONLY)
  # Few machines have a 32-bit liblz4.
  target_link_libraries(vkt_format PUBLIC vkt_base -l:liblz4.a)
else()
  target_link_libraries(vkt_format PUBLIC vkt_base PkgConfig::LZ4)
  add_subdirectory(library)
endif()
