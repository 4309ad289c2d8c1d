/* The rules of VkImageSubresourceRange: see rule.h for the columns. */
RULE(levelCount, 01720, !range->levelCount, "a range must have at least 1 mip")
RULE(layerCount, 01721, !range->layerCount, "a range must have at least 1 layer")
