set(subject_sources subject.c faults.c processes.c threads.c queries.c offers.c)
add_executable(subject ${subject_sources})
target_link_libraries(subject PRIVATE vkt_test_kit)
# Its write() stands in for a slow disk.
target_link_options(subject PRIVATE LINKER:--export-dynamic-symbol=write)

add_library(VkLayer_quirks MODULE quirks.c)
target_link_libraries(VkLayer_quirks PRIVATE vkt_test_layer)

# The layer and the recorder once more, for ThreadSanitizer. What they call is linked as it is.
if(VKT_THREAD_SANITIZER_TESTS AND NOT VKT_SANITIZE)
  file(GLOB shared_by_threads CONFIGURE_DEPENDS
       "${PROJECT_SOURCE_DIR}/capture/*.c" "${PROJECT_SOURCE_DIR}/capture/memory/*.c"
       "${PROJECT_SOURCE_DIR}/capture/work/*.c" "${PROJECT_SOURCE_DIR}/format/recorder/*.c"
       "${PROJECT_SOURCE_DIR}/format/container/merge.c")
  set_source_files_properties("${VKT_GENERATED_DIR}/layer.c" PROPERTIES GENERATED ON)
  add_library(VkLayer_capture_tsan MODULE ${shared_by_threads} "${VKT_GENERATED_DIR}/layer.c")
  add_dependencies(VkLayer_capture_tsan vkt_capture)
  target_compile_definitions(VkLayer_capture_tsan PRIVATE
                             $<TARGET_PROPERTY:vkt_capture,INTERFACE_COMPILE_DEFINITIONS>)
  target_link_libraries(VkLayer_capture_tsan PRIVATE vkt_model)
  target_link_options(VkLayer_capture_tsan PRIVATE LINKER:-z,nodelete)
  add_executable(subject_tsan ${subject_sources})
  target_link_libraries(subject_tsan PRIVATE vkt_test_kit)
  foreach(target VkLayer_capture_tsan subject_tsan)
    target_compile_options(${target} PRIVATE -fsanitize=thread -O0)
    target_link_options(${target} PRIVATE -fsanitize=thread)
  endforeach()
endif()
