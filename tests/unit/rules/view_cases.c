#include "tests/unit/rules/cases.h"

#define VIEW(...) CASE(IMAGE_VIEW, __VA_ARGS__)

#define AS(type) .view.viewType = VK_IMAGE_VIEW_TYPE_##type
#define REST VK_REMAINING_ARRAY_LAYERS
#define SLICED VOLUME, .image.flags = CREATE(2D_ARRAY_COMPATIBLE_BIT), .image.mipLevels = 2
#define CUBES CUBE, .image.arrayLayers = 12, .enabled = "imageCubeArray"
#define MUTABLE .image.flags = CREATE(MUTABLE_FORMAT_BIT)
#define BLOCKS                                                                                     \
    .image.format = BC1, MUTABLE | CREATE(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT), .image.arrayLayers = 2
#define PLANE(index) .image.format = NV12, MUTABLE, .range.aspectMask = ASPECT(PLANE_##index)
#define CONVERTED .image.format = NV12, .conversion = NV12
#define SHADING_RATE                                                                               \
    .image.usage = USE(FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR),                                  \
    .enabled = "attachmentFragmentShadingRate"
#define OWN_USAGE(bits)                                                                            \
    .view.pNext = LINK(VkImageViewUsageCreateInfo, IMAGE_VIEW_USAGE_CREATE_INFO, NULL, bits)
#define NO_COLOR                                                                                   \
    (VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | 0x4000000000u) /* nor NVIDIA's linear one */
#define NO_DEPTH VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT

const rule_case view_cases[] = {
    VIEW(""),
    VIEW("01021", AS(3D)),
    VIEW("01021", LINE),
    VIEW("", CUBE, AS(CUBE), .range.layerCount = 6),
    VIEW("01003", .image.arrayLayers = 6, AS(CUBE), .range.layerCount = 6),
    VIEW("01004", CUBE, AS(CUBE_ARRAY), .range.layerCount = 6, .unless = "imageCubeArray"),
    VIEW("", SLICED, AS(2D_ARRAY), .range.baseArrayLayer = 1, .range.layerCount = 3),
    VIEW("", VOLUME, .image.flags = CREATE(2D_VIEW_COMPATIBLE_BIT_EXT), .range.baseArrayLayer = 3),
    VIEW("06723", VOLUME, AS(2D_ARRAY)),
    VIEW("06727", VOLUME),
    VIEW("04970", SLICED, .range.levelCount = 2),
    VIEW("04972 01021", .image.samples = 4, AS(1D)),
    VIEW("01020", .is_unbound = true),
    VIEW("", .is_unbound = true, .image.flags = CREATE(SPARSE_BINDING_BIT)),

    VIEW("01720", .range.levelCount = 0),
    VIEW("01721", AS(2D_ARRAY), .range.layerCount = 0),
    VIEW("", .image.mipLevels = 3, .range.baseMipLevel = 2, .range.levelCount = REST),
    VIEW("01478", .range.baseMipLevel = 1),
    VIEW("01718", .range.levelCount = 2),
    VIEW("01718", .image.mipLevels = 3, .range.baseMipLevel = 2, .range.levelCount = REST - 1),
    VIEW("01482", .range.baseArrayLayer = 1),
    VIEW("01483", AS(2D_ARRAY), .range.layerCount = 2),
    VIEW("02724", SLICED, .range.baseMipLevel = 1, .range.baseArrayLayer = 2),
    VIEW("02725", SLICED, AS(2D_ARRAY), .range.layerCount = 5),
    VIEW("04973", .image.arrayLayers = 2, .range.layerCount = 2),
    VIEW("04974", .image.arrayLayers = 2, .range.layerCount = REST),
    VIEW("", .image.arrayLayers = 2, .range.baseArrayLayer = 1, .range.layerCount = REST),
    VIEW("02960", CUBES, AS(CUBE), .range.layerCount = 12),
    VIEW("02962", CUBES, AS(CUBE), .range.layerCount = REST),
    VIEW("", CUBES, AS(CUBE_ARRAY), .range.layerCount = REST),
    VIEW("02961", CUBES, AS(CUBE_ARRAY), .range.layerCount = 7),
    VIEW("02963", CUBES, AS(CUBE_ARRAY), .range.baseArrayLayer = 1, .range.layerCount = REST),

    VIEW("04441", .image.usage = USE(TRANSFER_DST_BIT)),
    VIEW("02273", .formats_lack = UINT64_MAX),
    VIEW("02274", .formats_lack = VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT),
    VIEW("02275", .image.usage = USE(STORAGE_BIT),
         .formats_lack = VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT),
    VIEW("", .image.usage = USE(STORAGE_BIT) | USE(SAMPLED_BIT), OWN_USAGE(USE(SAMPLED_BIT)),
         .formats_lack = VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT),
    VIEW("02276", .image.usage = USE(COLOR_ATTACHMENT_BIT), .formats_lack = NO_COLOR),
    VIEW("02277", .image.usage = USE(DEPTH_STENCIL_ATTACHMENT_BIT), .formats_lack = NO_DEPTH),
    VIEW("", .image.usage = USE(INPUT_ATTACHMENT_BIT), .formats_lack = NO_COLOR),
    VIEW("08932", .image.usage = USE(INPUT_ATTACHMENT_BIT), .formats_lack = NO_COLOR | NO_DEPTH),
    VIEW("04550", SHADING_RATE,
         .formats_lack = VK_FORMAT_FEATURE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR),
    VIEW("02086", SHADING_RATE, LINE, AS(1D)),
    VIEW("04551", SHADING_RATE, .image.arrayLayers = 2, AS(2D_ARRAY), .range.layerCount = 2,
         .property = "layeredShadingRateAttachments"),
    VIEW("02662", OWN_USAGE(USE(STORAGE_BIT))),
    VIEW("", STENCIL_USAGE(USE(STORAGE_BIT)), OWN_USAGE(USE(STORAGE_BIT)),
         .range.aspectMask = ASPECT(STENCIL)),
    VIEW("02663", STENCIL_USAGE(USE(STORAGE_BIT)), OWN_USAGE(USE(SAMPLED_BIT)),
         .range.aspectMask = ASPECT(STENCIL)),
    VIEW("02664", STENCIL_USAGE(USE(STORAGE_BIT)), OWN_USAGE(USE(STORAGE_BIT)),
         .range.aspectMask = ASPECT(DEPTH)),

    VIEW("01762", .view.format = VK_FORMAT_R8G8B8A8_SRGB),
    VIEW("01762", .image.format = NV12, MUTABLE, .view.format = VK_FORMAT_R8_UNORM),
    VIEW("", MUTABLE, .view.format = VK_FORMAT_R32_SFLOAT),
    VIEW("01761", MUTABLE, .view.format = VK_FORMAT_R16_SFLOAT),
    VIEW("", BLOCKS, .view.format = VK_FORMAT_R32G32_UINT),
    VIEW("01583", BLOCKS, .view.format = VK_FORMAT_R32_UINT),
    VIEW("07072", BLOCKS, .view.format = VK_FORMAT_R32G32_UINT, AS(2D_ARRAY),
         .range.layerCount = 2),
    VIEW("", BLOCKS, .view.format = VK_FORMAT_R32G32_UINT, AS(2D_ARRAY), .range.layerCount = 2,
         .property = "blockTexelViewCompatibleMultipleLayers", true),
    VIEW("01585", MUTABLE, VIEW_FORMATS(VK_FORMAT_R32_UINT)),
    VIEW("", PLANE(1), .view.format = VK_FORMAT_R8G8_UNORM),
    VIEW("01586", PLANE(1), .view.format = VK_FORMAT_R8_UNORM),
    VIEW("09594", .range.aspectMask = ASPECT(DEPTH)),
    VIEW("07818", PLANE(0) | ASPECT(PLANE_1), .view.format = VK_FORMAT_R8_UNORM),

    VIEW("", CONVERTED, .view.components.g = VK_COMPONENT_SWIZZLE_G),
    VIEW("06415", .image.format = NV12),
    VIEW("06415", .image.format = VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16,
         .unless = "formatRgba10x6WithoutYCbCrSampler"),
    VIEW("04714", CONVERTED, .image.extent.width = 15),
    VIEW("04715", CONVERTED, .image.extent.height = 15),
    VIEW("01970", CONVERTED, .view.components.r = VK_COMPONENT_SWIZZLE_B),
    VIEW("06658", CONVERTED, .conversion = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM),
    {0},
};
