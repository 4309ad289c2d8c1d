/* What the rule tables share. Private to model/rules.
 *
 * A table is a file of rows in tables/. A function defines RULE_VUID, and the variables and words
 * that the rows use, and includes it:
 *
 *     RULE(member, number, condition under which it is broken, message...)
 *     FEATURE(member, number, feature, condition under which it is needed, what needs it)
 *
 * Member and number are the end of the VUID. */
#pragma once

#include "model/calls/zero_initialized.h"
#include "model/device/catalog.h"
#include "model/device/setup.h"
#include "model/rules/checker.h"

#include <inttypes.h>

/* A logical device as the rules see it. */
typedef struct vkt_rule_device {
    const vkt_facts *facts;
    vkt_device_setup setup;
    /* Features that nearly every barrier asks for. */
    bool synchronization2, separate_depth_stencil_layouts, maintenance9;
    uint64_t sparse_bytes; /* of the live sparse resources */
} vkt_rule_device;

/* One run of a table. */
typedef struct vkt_rule_run {
    const vkt_rule_device *device;
    uint64_t object, earlier_call;
    bool second_form; /* the subject is a VkImageMemoryBarrier2 or a VkBind*MemoryInfo */
    vkt_violation_report *report;
    void *context;
} vkt_rule_run;

void vkt_rule_broken(const vkt_rule_run *run, const char *vuid, const char *format, ...)
    VKT_PRINTF(3, 4) __attribute__((cold));

#define VKT_RULE_VUID(prefix, member, number) "VUID-" prefix "-" #member "-" #number
#define RULE_NAMED(vuid, condition, ...)                                                           \
    if (condition)                                                                                 \
        vkt_rule_broken(run, vuid, __VA_ARGS__);
#define RULE(member, number, ...) RULE_NAMED(RULE_VUID(member, number), __VA_ARGS__)
#define FEATURE(member, number, feature, condition, what)                                          \
    RULE(member, number, (condition) && !ENABLED(feature),                                         \
         "%s needs the feature " #feature ", which the device does not have enabled", what)

#define ENABLED(feature) vkt_names_has(&run->device->setup.features, #feature)
#define EXTENSION(name) vkt_names_has(&run->device->setup.extensions, #name)
#define PROPERTY(name, unknown) vkt_names_get(&run->device->facts->values, #name, unknown)
#define EXCEEDS(value, limit) vkt_exceeds(value, run->device->facts->properties.limits.limit)
#define NAME(type, value) VKT_ENUM_NAME(type, value)
#define FLAGS(type, value) vkt_flags_text(&vkt_type_##type, value).text

/* Values that are newer than the oldest headers that we build with. */
#define VKT_LAYOUT_RENDERING_LOCAL_READ ((VkImageLayout)1000232000)
#define VKT_USAGE_HOST_TRANSFER 0x400000u
#define VKT_USAGE_TENSOR_ALIASING 0x800000u
#define VKT_USAGE_TILE_MEMORY 0x8000000u
#define VKT_STRUCTURE_TYPE_IMAGE_ALIGNMENT_CONTROL ((VkStructureType)1000575002)

/* What images and buffers have in common. */
typedef struct vkt_sharing_faults {
    bool too_few, has_wrong_family;
    uint32_t wrong_family;
} vkt_sharing_faults;
vkt_sharing_faults vkt_rule_sharing(const vkt_rule_device *device, VkSharingMode mode,
                                    uint32_t count, const uint32_t *families);
#define VKT_SHARING_TOO_FEW "concurrent sharing needs at least 2 queue families, not %u"
#define VKT_SHARING_WRONG_FAMILY "queue family %u is listed twice, or the device does not have it"
#define VKT_SPARSE_NEEDS_BINDING "SPARSE_RESIDENCY and SPARSE_ALIASED need SPARSE_BINDING too"
#define VKT_SPARSE_SPACE                                                                           \
    "sparse resources would take at least %" PRIu64 " bytes, but sparseAddressSpaceSize is "       \
    "%" PRIu64
#define VKT_NOT_BOUND "it is not bound to memory, or its memory has been freed"

bool vkt_rule_is_family(const vkt_rule_device *device, uint32_t family);

/* Whether a resource may be used: it is sparse, a swapchain's, or has all its memory. */
bool vkt_rule_is_backed(const vkt_resource *resource);

/* Counts of a VkImageSubresourceRange, where VK_REMAINING_* is allowed. */
static inline uint32_t vkt_resolved_count(uint32_t first, uint32_t count, uint32_t available)
{
    return count != VK_REMAINING_MIP_LEVELS ? count : first < available ? available - first : 0;
}

/* Whether a range starts inside and ends outside. */
static inline bool vkt_overruns(uint32_t first, uint32_t count, uint32_t available)
{
    return first < available && vkt_resolved_count(first, count, available) > available - first;
}
#define VKT_MIP_OUTSIDE "mip %u is named, but the image has %u"
#define VKT_MIPS_OUTSIDE "%u mips from mip %u are named, but the image has %u"
#define VKT_LAYER_OUTSIDE "layer %u is named, but the image has %u"
#define VKT_LAYERS_OUTSIDE "%u layers from layer %u are named, but the image has %u"
#define VKT_SLICE_OUTSIDE "slice %u is named, but mip %u has %u"
#define VKT_SLICES_OUTSIDE "%u slices from slice %u are named, but mip %u has %u"

/* The depth of a mip of a 3D image. */
static inline uint32_t vkt_slice_count(const VkImageCreateInfo *info, uint32_t mip)
{
    return mip < VKT_MAX_MIPS ? VKT_MAX(info->extent.depth >> mip, 1) : 1;
}

/* "Format Compatibility Classes", and the uncompressed views of BLOCK_TEXEL_VIEW_COMPATIBLE. */
bool vkt_rule_are_compatible(const vkt_texel_format *a, const vkt_texel_format *b);
bool vkt_rule_is_block_view(const vkt_texel_format *image, const vkt_texel_format *view);

static inline uint64_t vkt_saturating_sum(uint64_t a, uint64_t b)
{
    return a + b < a ? UINT64_MAX : a + b;
}

/* The least that a resource takes of sparseAddressSpaceSize; 0 unless it is sparse. */
uint64_t vkt_rule_sparse_image_bytes(const VkImageCreateInfo *info);
uint64_t vkt_rule_sparse_buffer_bytes(const VkBufferCreateInfo *info);

/* The tables. `limits` is NULL where the device has no such image; `conversion_format` is that of
 * the view's Y'CbCr conversion, or UNDEFINED; `plane` is 0 unless a disjoint plane is bound. */
void vkt_check_image(const vkt_rule_run *run, const VkImageCreateInfo *info);
void vkt_check_image_limits(const vkt_rule_run *run, const VkImageCreateInfo *info,
                            const VkImageFormatProperties *limits);
void vkt_check_subresource_query(const vkt_rule_run *run, const VkImageCreateInfo *info,
                                 const VkImageSubresource *subresource);
void vkt_check_image_view(const vkt_rule_run *run, const vkt_resource *image,
                          const VkImageViewCreateInfo *info, VkFormat conversion_format);
void vkt_check_barrier(const vkt_rule_run *run, const vkt_resource *image,
                       const VkImageMemoryBarrier *barrier);
void vkt_check_range(const vkt_rule_run *run, const VkImageSubresourceRange *range);
void vkt_check_buffer(const vkt_rule_run *run, const VkBufferCreateInfo *info);
void vkt_check_buffer_view(const vkt_rule_run *run, const vkt_resource *buffer,
                           const VkBufferViewCreateInfo *info);
void vkt_check_bind(const vkt_rule_run *run, const vkt_resource *resource, VkImageAspectFlags plane,
                    const vkt_memory *memory, uint64_t offset);
