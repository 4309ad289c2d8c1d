# vk.xml names SPIR-V's capabilities, and only SPIR-V's own header numbers them.
find_file(VKT_SPIRV_HEADER spirv.h PATH_SUFFIXES spirv/unified1 include/spirv/unified1 REQUIRED
          HINTS "$ENV{VULKAN_SDK}" DOC "The header of SPIRV-Headers")
file(STRINGS "${VKT_SPIRV_HEADER}" capabilities REGEX "^ *SpvCapability[A-Za-z0-9_]+ = [0-9]+,$")
list(TRANSFORM capabilities REPLACE " *SpvCapability(.*) = (.*)," "{\\2, \"\\1\"},")
list(JOIN capabilities "\n" capabilities)
file(CONFIGURE OUTPUT "${VKT_GENERATED_DIR}/spirv_capabilities.inc" CONTENT "${capabilities}\n")
