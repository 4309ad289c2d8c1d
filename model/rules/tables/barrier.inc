/* The rules of VkImageMemoryBarrier and VkImageMemoryBarrier2: see rule.h for the columns, and
 * barrier.c for the words. NEEDS is a transition from or to a layout with none of these usages. */
#define NEEDS(member, number, layout, usages)                                                      \
    RULE(member, number, transition && EITHER(layout) && !(usage & (usages)),                      \
         "the layout %s needs the usage %s, but the image has %s", NAME(VkImageLayout, layout),    \
         FLAGS(VkImageUsageFlagBits, usages), FLAGS(VkImageUsageFlagBits, usage))

NEEDS(oldLayout, 01208, LAYOUT(COLOR_ATTACHMENT_OPTIMAL), COLOR)
NEEDS(oldLayout, 01209, LAYOUT(DEPTH_STENCIL_ATTACHMENT_OPTIMAL), DEPTH_STENCIL)
NEEDS(oldLayout, 01210, LAYOUT(DEPTH_STENCIL_READ_ONLY_OPTIMAL), DEPTH_STENCIL)
NEEDS(oldLayout, 01211, LAYOUT(SHADER_READ_ONLY_OPTIMAL), SHADER_READ)
NEEDS(oldLayout, 01212, LAYOUT(TRANSFER_SRC_OPTIMAL), VK_IMAGE_USAGE_TRANSFER_SRC_BIT)
NEEDS(oldLayout, 01213, LAYOUT(TRANSFER_DST_OPTIMAL), VK_IMAGE_USAGE_TRANSFER_DST_BIT)
NEEDS(oldLayout, 01658, LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL), DEPTH_STENCIL)
NEEDS(oldLayout, 01659, LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL), DEPTH_STENCIL)
NEEDS(srcQueueFamilyIndex, 04065, LAYOUT(DEPTH_READ_ONLY_OPTIMAL), DEPTH_STENCIL | SHADER_READ)
NEEDS(srcQueueFamilyIndex, 04066, LAYOUT(DEPTH_ATTACHMENT_OPTIMAL), DEPTH_STENCIL)
NEEDS(srcQueueFamilyIndex, 04067, LAYOUT(STENCIL_READ_ONLY_OPTIMAL), DEPTH_STENCIL | SHADER_READ)
NEEDS(srcQueueFamilyIndex, 04068, LAYOUT(STENCIL_ATTACHMENT_OPTIMAL), DEPTH_STENCIL)
NEEDS(srcQueueFamilyIndex, 03938, LAYOUT(ATTACHMENT_OPTIMAL), COLOR | DEPTH_STENCIL)
NEEDS(srcQueueFamilyIndex, 03939, LAYOUT(READ_ONLY_OPTIMAL), DEPTH_STENCIL | SHADER_READ)
NEEDS(oldLayout, 02088, LAYOUT(FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR),
      VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR)
#undef NEEDS
RULE(srcQueueFamilyIndex, 07006,
     transition && EITHER(LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT)) &&
         !(usage & (COLOR | DEPTH_STENCIL) && usage & SHADER_READ &&
           usage & VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT),
     "the feedback loop layout needs an attachment that shaders read, with the usage "
     "ATTACHMENT_FEEDBACK_LOOP, but the image has %s", FLAGS(VkImageUsageFlagBits, usage))
RULE(srcQueueFamilyIndex, 09550,
     transition && EITHER(VKT_LAYOUT_RENDERING_LOCAL_READ) &&
         !(usage & VK_IMAGE_USAGE_STORAGE_BIT) &&
         !(usage & (COLOR | DEPTH_STENCIL) && usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT),
     "the layout RENDERING_LOCAL_READ needs a storage image, or an attachment that is also an "
     "input attachment, but the image has %s", FLAGS(VkImageUsageFlagBits, usage))

/* Layouts that cannot be entered, or need a feature. */
RULE(newLayout, 01198,
     transition && (new_layout == LAYOUT(UNDEFINED) || new_layout == LAYOUT(PREINITIALIZED) ||
                    new_layout == VKT_LAYOUT_ZERO_INITIALIZED),
     "an image cannot make a transition to %s", NAME(VkImageLayout, new_layout))
FEATURE(oldLayout, 10767, zeroInitializeDeviceMemory, old_layout == VKT_LAYOUT_ZERO_INITIALIZED,
        "the layout ZERO_INITIALIZED")
RULE(oldLayout, 10768, old_layout == VKT_LAYOUT_ZERO_INITIALIZED && !covers_all(image, *range),
     "a transition from ZERO_INITIALIZED must cover every subresource")
FEATURE(synchronization2, 07793, synchronization2,
        !device->synchronization2 && is_generic(old_layout), NAME(VkImageLayout, old_layout))
FEATURE(synchronization2, 07794, synchronization2,
        !device->synchronization2 && is_generic(new_layout), NAME(VkImageLayout, new_layout))
FEATURE(attachmentFeedbackLoopLayout, 07313, attachmentFeedbackLoopLayout,
        new_layout == LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT), "the feedback loop layout")
FEATURE(dynamicRenderingLocalRead, 09551, dynamicRenderingLocalRead,
        old_layout == VKT_LAYOUT_RENDERING_LOCAL_READ, "leaving RENDERING_LOCAL_READ")
FEATURE(dynamicRenderingLocalRead, 09552, dynamicRenderingLocalRead,
        new_layout == VKT_LAYOUT_RENDERING_LOCAL_READ, "entering RENDERING_LOCAL_READ")

/* Queue families. */
RULE(image, 09117, transfer && !is_external(from) && !vkt_rule_is_family(device, from),
     "the source of an ownership transfer is %s, which is no queue family", family(from).text)
RULE(image, 09118, transfer && !is_external(to) && !vkt_rule_is_family(device, to),
     "the destination of an ownership transfer is %s, which is no queue family", family(to).text)
RULE(None, 09119, from == VK_QUEUE_FAMILY_EXTERNAL && !knows_external(device),
     "an external source family needs Vulkan 1.1 or VK_KHR_external_memory")
RULE(None, 09120, to == VK_QUEUE_FAMILY_EXTERNAL && !knows_external(device),
     "an external destination family needs Vulkan 1.1 or VK_KHR_external_memory")
RULE(srcQueueFamilyIndex, 09121,
     from == VK_QUEUE_FAMILY_FOREIGN_EXT && !EXTENSION(VK_EXT_queue_family_foreign),
     "a foreign source family needs VK_EXT_queue_family_foreign")
RULE(dstQueueFamilyIndex, 09122,
     to == VK_QUEUE_FAMILY_FOREIGN_EXT && !EXTENSION(VK_EXT_queue_family_foreign),
     "a foreign destination family needs VK_EXT_queue_family_foreign")
RULE(None, 09052,
     strictly_concurrent && from != VK_QUEUE_FAMILY_IGNORED && to != VK_QUEUE_FAMILY_IGNORED,
     "the image is concurrent, so one family must be IGNORED, but they are %s and %s",
     family(from).text, family(to).text)
RULE(None, 09053, strictly_concurrent && from != VK_QUEUE_FAMILY_IGNORED && !is_external(from),
     "the image is concurrent, so the source family must be IGNORED or EXTERNAL, not %u", from)
RULE(None, 09054, strictly_concurrent && to != VK_QUEUE_FAMILY_IGNORED && !is_external(to),
     "the image is concurrent, so the destination family must be IGNORED or EXTERNAL, not %u", to)

/* Mips and layers. */
RULE(subresourceRange, 01486, range->baseMipLevel >= info->mipLevels, VKT_MIP_OUTSIDE,
     range->baseMipLevel, info->mipLevels)
RULE(subresourceRange, 01724, vkt_overruns(range->baseMipLevel, range->levelCount, info->mipLevels),
     VKT_MIPS_OUTSIDE, range->levelCount, range->baseMipLevel, info->mipLevels)
RULE(subresourceRange, 01488, !sliced && range->baseArrayLayer >= info->arrayLayers,
     VKT_LAYER_OUTSIDE, range->baseArrayLayer, info->arrayLayers)
RULE(subresourceRange, 01725,
     !sliced && vkt_overruns(range->baseArrayLayer, range->layerCount, info->arrayLayers),
     VKT_LAYERS_OUTSIDE, range->layerCount, range->baseArrayLayer, info->arrayLayers)
RULE(maintenance9, 10798, sliced && range->baseArrayLayer >= slices, VKT_SLICE_OUTSIDE,
     range->baseArrayLayer, range->baseMipLevel, slices)
RULE(maintenance9, 10800, sliced && vkt_overruns(range->baseArrayLayer, range->layerCount, slices),
     VKT_SLICES_OUTSIDE, range->layerCount, range->baseArrayLayer, range->baseMipLevel, slices)
RULE(maintenance9, 10799,
     sliced && (range->baseArrayLayer || range->layerCount != VK_REMAINING_ARRAY_LAYERS) &&
         vkt_resolved_count(range->baseMipLevel, range->levelCount, info->mipLevels) > 1,
     "a barrier on some slices of a 3D image must name 1 mip")
RULE(image, 01932, !vkt_rule_is_backed(image), VKT_NOT_BOUND)

/* Aspects. The last row catches what the others let through. */
#define ASPECTS(member, number, condition, wanted)                                                 \
    RULE(member, number, !named_aspects && (condition),                                            \
         "the aspects of %s must be " wanted ", not %s", NAME(VkFormat, info->format),             \
         FLAGS(VkImageAspectFlagBits, mask))                                                       \
    named_aspects = named_aspects || (condition);
ASPECTS(image, 09241, aspects == ASPECT(COLOR) && mask != aspects, "COLOR")
ASPECTS(image, 09242, planar && !disjoint && mask != ASPECT(COLOR), "COLOR unless it is disjoint")
ASPECTS(image, 01672, planar && disjoint && !(mask & (aspects | ASPECT(COLOR))),
        "COLOR or some of its planes")
ASPECTS(image, 03320,
        aspects == BOTH && !device->separate_depth_stencil_layouts && (mask & BOTH) != BOTH,
        "both DEPTH and STENCIL without the feature separateDepthStencilLayouts")
ASPECTS(image, 03319, aspects == BOTH && !(mask & BOTH), "DEPTH, STENCIL or both")
ASPECTS(image, 10749, aspects == ASPECT(DEPTH) && mask != aspects, "DEPTH")
ASPECTS(image, 10750, aspects == ASPECT(STENCIL) && mask != aspects, "STENCIL")
ASPECTS(subresourceRange, 09601, aspects && mask & ~(planar ? aspects | ASPECT(COLOR) : aspects),
        "among those that it has")
#undef ASPECTS
RULE(aspectMask, 08702,
     mask & ASPECT(DEPTH) &&
         (EITHER(LAYOUT(STENCIL_ATTACHMENT_OPTIMAL)) || EITHER(LAYOUT(STENCIL_READ_ONLY_OPTIMAL))),
     "the depth aspect cannot be in a layout for stencil alone")
RULE(aspectMask, 08703,
     mask & ASPECT(STENCIL) &&
         (EITHER(LAYOUT(DEPTH_ATTACHMENT_OPTIMAL)) || EITHER(LAYOUT(DEPTH_READ_ONLY_OPTIMAL))),
     "the stencil aspect cannot be in a layout for depth alone")
