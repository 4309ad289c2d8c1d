# Included by replay/CMakeLists.txt.
vkt_add_shaders(vkt_replay adapt/shaders/widen_indices.comp)
