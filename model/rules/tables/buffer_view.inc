/* The rules of VkBufferViewCreateInfo: see rule.h for the columns. */
RULE(offset, 00925, info->offset >= size,
     "the view starts at %" PRIu64 ", but the buffer has %" PRIu64 " bytes", info->offset, size)
RULE(offset, 00926, alignment && info->offset % alignment,
     "the view starts at %" PRIu64 ", but the device needs a multiple of %" PRIu64, info->offset,
     alignment)
RULE(range, 00928, !info->range, "the view's range must be greater than 0")
RULE(range, 00929, !whole && texel && info->range % texel->block_bytes,
     "the view's range of %" PRIu64 " bytes is no multiple of the %u that %s takes", info->range,
     texel->block_bytes, texel->name)
RULE(offset, 00931, !whole && info->offset < size && info->range > rest,
     "the view has %" PRIu64 " bytes from %" PRIu64 ", but the buffer has %" PRIu64, info->range,
     info->offset, size)
#define FITS(number, condition)                                                                    \
    RULE(range, number, (condition) && EXCEEDS(elements, maxTexelBufferElements),                  \
         "the view has %" PRIu64 " texels, but maxTexelBufferElements is %u", elements,            \
         facts->properties.limits.maxTexelBufferElements)
FITS(00930, !whole)
FITS(04059, whole)
#undef FITS
RULE(buffer, 00932, !USAGE(UNIFORM) && !USAGE(STORAGE),
     "a view needs the usage UNIFORM_TEXEL_BUFFER or STORAGE_TEXEL_BUFFER")
RULE(buffer, 00933, USAGE(UNIFORM) && !(features & VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT),
     "the device does not support %s in uniform texel buffers", NAME(VkFormat, info->format))
RULE(buffer, 00934, USAGE(STORAGE) && !(features & VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT),
     "the device does not support %s in storage texel buffers", NAME(VkFormat, info->format))
RULE(buffer, 00935, !vkt_rule_is_backed(buffer), VKT_NOT_BOUND)
