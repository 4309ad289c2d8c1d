# vkt_add_library(NAME [FOLDER...]): a static library of the C files in the current folder and in
# each FOLDER.
function(vkt_add_library name)
  list(TRANSFORM ARGN APPEND "/*.c")
  file(GLOB sources CONFIGURE_DEPENDS *.c ${ARGN})
  add_library(${name} STATIC ${sources})
endfunction()

# vkt_add_shaders(TARGET FILE...): compiles GLSL for Vulkan 1.0, or 1.2 where the name holds
# "_vk12". "blur.frag" becomes the header "blur.frag.inc", which defines `uint32_t blur_frag[]`.
function(vkt_add_shaders target)
  find_program(VKT_GLSLANG glslangValidator REQUIRED)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}-shaders")
  file(MAKE_DIRECTORY "${folder}")
  foreach(shader IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH shader)
    cmake_path(GET shader FILENAME name)
    string(MAKE_C_IDENTIFIER "${name}" variable)
    set(environment vulkan1.0)
    if(name MATCHES "_vk12")
      set(environment vulkan1.2)
    endif()
    add_custom_command(
      OUTPUT "${folder}/${name}.inc"
      COMMAND "${VKT_GLSLANG}" --quiet --target-env ${environment} --vn ${variable}
              -o "${folder}/${name}.inc" "${shader}"
      DEPENDS "${shader}" COMMENT "Compiling ${name}" VERBATIM)
    target_sources(${target} PRIVATE "${folder}/${name}.inc")
  endforeach()
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
