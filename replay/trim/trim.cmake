# Included by replay/CMakeLists.txt.
vkt_add_shaders(vkt_replay trim/shaders/restore_samples.vert trim/shaders/restore_samples.frag)
