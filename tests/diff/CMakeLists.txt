# Programs for the tests of image readback and of `vktrail diff`.
foreach(name texel_formats image_contents jittery)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE vkt_test_kit)
endforeach()
target_link_libraries(texel_formats PRIVATE vkt_model)
vkt_add_shaders(image_contents shaders/cover.vert shaders/white.frag)
