# vk.xml names SPIR-V's capabilities, and only SPIR-V's own header numbers them.
find_file(VKT_SPIRV_HEADER spirv.h PATH_SUFFIXES spirv/unified1 include/spirv/unified1 REQUIRED
          HINTS "$ENV{VULKAN_SDK}" DOC "The header of SPIRV-Headers")
file(STRINGS "${VKT_SPIRV_HEADER}" capabilities REGEX "^ *SpvCapability[A-Za-z0-9_]+ = [0-9]+,$")
list(TRANSFORM capabilities REPLACE " *SpvCapability(.*) = (.*)," "{\\2, \"\\1\"},")
list(JOIN capabilities "\n" capabilities)
file(CONFIGURE OUTPUT "${VKT_GENERATED_DIR}/spirv_capabilities.inc" CONTENT "${capabilities}\n")

# The preflight judges what the adapters make, so they are built with it.
vkt_add_shaders(vkt_replay "${CMAKE_CURRENT_LIST_DIR}/../adapt/shaders/widen_indices.comp")
