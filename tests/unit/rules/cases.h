/* A case makes a few calls on a device of its own, and names the rules that the last one breaks. */
#pragma once

#include "model/rules/rule.h"

typedef enum case_subject {
    IMAGE_CREATION,
    IMAGE_LIMITS,
    LAYOUT_QUERY,
    IMAGE_VIEW,
    BARRIER,
    BUFFER_CREATION,
    BUFFER_VIEW,
    BUFFER_BIND,
    IMAGE_BIND,
} case_subject;

typedef struct rule_case {
    int line;
    case_subject subject;
    const char *broken; /* the VUIDs' numbers, parted by spaces */
    /* The device. Names are parted by spaces. */
    const char *enabled; /* features and extensions */
    const char *unless;  /* the same, with which the first of `broken` holds */
    const char *property;
    uint64_t property_value;
    bool is_vulkan_1_0;
    VkFormatFeatureFlags2 formats_lack;
    /* The calls. */
    VkImageCreateInfo image;
    VkBufferCreateInfo buffer;
    bool is_unsupported, is_unbound, is_bound_twice, is_created_twice;
    VkImageSubresource subresource;
    VkImageSubresourceRange range; /* of the view or the barrier */
    VkImageViewCreateInfo view;
    VkFormat conversion;
    VkImageMemoryBarrier barrier;
    VkBufferViewCreateInfo buffer_view;
    uint64_t offset;
    uint32_t memory_type;
} rule_case;

/* The device has 2 queue families, framebuffers of 64x64, 1,024 texel buffer elements at multiples
 * of 16, and 1 MiB of sparse address space. Images may be 32x32x8, with 3 mips, 8 layers, and 1 or
 * 4 samples. A resource needs 256 bytes, aligned to 64, of memory type 0; memory has 1,024. */
#define CASE(kind, ...)                                                                            \
    {                                                                                              \
        .image = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,                                             \
                  .imageType = VK_IMAGE_TYPE_2D,                                                   \
                  .format = VK_FORMAT_R8G8B8A8_UNORM,                                              \
                  .extent = {16, 16, 1},                                                           \
                  .mipLevels = 1,                                                                  \
                  .arrayLayers = 1,                                                                \
                  .samples = VK_SAMPLE_COUNT_1_BIT,                                                \
                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT},                                            \
        .buffer = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,                              \
                   .usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT},                             \
        .subresource = {VK_IMAGE_ASPECT_COLOR_BIT},                                                \
        .range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},                                          \
        .view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .viewType = VK_IMAGE_VIEW_TYPE_2D},     \
        .barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .newLayout = VK_IMAGE_LAYOUT_GENERAL,  \
                    .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,                                \
                    .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED},                               \
        .buffer_view = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .format = VK_FORMAT_R32_UINT,   \
                        .range = VK_WHOLE_SIZE},                                                   \
        .line = __LINE__, .subject = kind, .broken = __VA_ARGS__                                   \
    }
#pragma GCC diagnostic ignored "-Woverride-init" /* a case overrides those valid values */

#define CREATE(name) VK_IMAGE_CREATE_##name
#define USE(name) VK_IMAGE_USAGE_##name
#define ASPECT(name) VK_IMAGE_ASPECT_##name##_BIT
#define LINK(type, stype, ...) (&(type){VK_STRUCTURE_TYPE_##stype, __VA_ARGS__})
#define FAMILIES(...)                                                                              \
    .image.sharingMode = VK_SHARING_MODE_CONCURRENT,                                               \
    .image.queueFamilyIndexCount = VKT_COUNT(((uint32_t[]){__VA_ARGS__})),                         \
    .image.pQueueFamilyIndices = (const uint32_t[])                                                \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define VIEW_FORMATS(...)                                                                          \
    .image.pNext = LINK(VkImageFormatListCreateInfo, IMAGE_FORMAT_LIST_CREATE_INFO, NULL,          \
                        VKT_COUNT(((VkFormat[]){__VA_ARGS__})), (const VkFormat[]){__VA_ARGS__})
#define STENCIL_USAGE(usage)                                                                       \
    .image.format = VK_FORMAT_D24_UNORM_S8_UINT,                                                   \
    .image.pNext =                                                                                 \
        LINK(VkImageStencilUsageCreateInfo, IMAGE_STENCIL_USAGE_CREATE_INFO, NULL, usage)
#define VOLUME .image.imageType = VK_IMAGE_TYPE_3D, .image.extent.depth = 4
#define LINE .image.imageType = VK_IMAGE_TYPE_1D, .image.extent.height = 1
#define CUBE .image.flags = CREATE(CUBE_COMPATIBLE_BIT), .image.arrayLayers = 6
#define LINEAR .image.tiling = VK_IMAGE_TILING_LINEAR
#define NV12 VK_FORMAT_G8_B8R8_2PLANE_420_UNORM
#define BC1 VK_FORMAT_BC1_RGBA_UNORM_BLOCK

/* Each ends with {0}. */
extern const rule_case image_cases[], view_cases[], barrier_cases[], buffer_cases[];

/* The VUIDs that the case's last call breaks, with `more` enabled too. Free with vkt_names_free. */
vkt_names run_case(const rule_case *test, const char *more, bool second_form);
