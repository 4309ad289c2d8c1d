add_executable(hour_trace hour_trace.c)
target_link_libraries(hour_trace PRIVATE vkt_format)

file(GLOB sources CONFIGURE_DEPENDS scenario/*.c)
file(GLOB shaders CONFIGURE_DEPENDS scenario/shaders/*)
add_executable(scenario ${sources})
target_link_libraries(scenario PRIVATE vkt_test_kit vkt_format)
vkt_add_shaders(scenario ${shaders})

if(VKT_SANITIZED_BUILD)
  add_test(NAME asan.analyze.scripts
           COMMAND "${VKT_PYTEST}" -q -p no:cacheprovider test_pairs.py test_history.py test_random.py
                   -k "not validation_layer"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set(variables "VKT_BUILD_DIR=${PROJECT_BINARY_DIR}" PYTHONDONTWRITEBYTECODE=1
                "VKT_ANALYZER=${VKT_SANITIZED_BUILD}/bin/vktrail")
  set_tests_properties(asan.analyze.scripts PROPERTIES LABELS script TIMEOUT 1800
                       ENVIRONMENT "${variables}")
endif()
