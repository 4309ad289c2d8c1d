vkt_add_unit_tests(vkt_model)
pkg_check_modules(SPIRV_CROSS REQUIRED IMPORTED_TARGET spirv-cross-c-shared)
target_link_libraries(model_shader_test PRIVATE PkgConfig::SPIRV_CROSS)
vkt_add_shaders(model_shader_test shaders/uses.comp shaders/atomics.comp shaders/arrays_vk12.frag)
vkt_add_shaders(model_draw_test shaders/uses.comp shaders/textured.frag)

find_program(VKT_SPIRV_OPT spirv-opt REQUIRED)
foreach(name addresses blocks branches chased)
  set(shader "${CMAKE_CURRENT_SOURCE_DIR}/shaders/${name}_vk12.comp")
  vkt_add_shaders(model_address_test "${shader}")
  vkt_add_shaders(model_shader_access_test "${shader}")
  add_custom_command(
    OUTPUT ${name}.spv
    COMMAND "${VKT_GLSLANG}" --quiet --target-env vulkan1.2 -o ${name}.plain.spv "${shader}"
    COMMAND "${VKT_SPIRV_OPT}" -O ${name}.plain.spv -o ${name}.spv
    DEPENDS "${shader}" VERBATIM)
  target_sources(model_shader_access_test PRIVATE ${name}.spv)
endforeach()
target_compile_definitions(model_shader_access_test
                           PRIVATE OPTIMIZED_SHADERS="${CMAKE_CURRENT_BINARY_DIR}")
