# With the fuzz preset each target is a libFuzzer program. Otherwise it runs the files of
# inputs/NAME, which are seeds and inputs that once found a fault.
add_library(fuzz_support STATIC support.c record_list.c)
target_link_libraries(fuzz_support PUBLIC vkt_diff)
target_link_options(fuzz_support INTERFACE LINKER:--wrap=vkt_xxh3)

add_executable(fuzz_seeds seeds.c)
target_link_libraries(fuzz_seeds PRIVATE fuzz_support)
add_custom_target(fuzzers DEPENDS fuzz_seeds)

foreach(name container codec analyzer config profile spirv texture)
  add_executable(fuzz_${name} ${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
  add_dependencies(fuzzers fuzz_${name})
  add_dependencies(sanitized fuzz_${name})
  if(VKT_SANITIZE MATCHES fuzzer)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    continue()
  endif()
  target_sources(fuzz_${name} PRIVATE run_inputs.c)
  set(folder "${PROJECT_BINARY_DIR}")
  if(VKT_SANITIZED_BUILD)
    set(folder "${VKT_SANITIZED_BUILD}")
  endif()
  add_test(NAME fuzz.${name}
           COMMAND "${folder}/tests/bin/fuzz_${name}" "${CMAKE_CURRENT_SOURCE_DIR}/inputs/${name}")
  set_tests_properties(fuzz.${name} PROPERTIES TIMEOUT 300)
endforeach()
