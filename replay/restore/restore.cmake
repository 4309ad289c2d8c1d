# Included by replay/CMakeLists.txt.
vkt_add_shaders(vkt_replay restore/shaders/restore_samples.vert restore/shaders/restore_samples.frag)
