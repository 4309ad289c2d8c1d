#include "tests/unit/rules/cases.h"

#define IMAGE(...) CASE(IMAGE_CREATION, __VA_ARGS__)
#define LIMITS(...) CASE(IMAGE_LIMITS, __VA_ARGS__)
#define QUERY(numbers, ...) CASE(LAYOUT_QUERY, numbers, LINEAR, __VA_ARGS__)

#define SPARSE CREATE(SPARSE_BINDING_BIT)
#define RESIDENT .image.flags = SPARSE | CREATE(SPARSE_RESIDENCY_BIT)
#define RESIDENT_2D RESIDENT, .enabled = "sparseBinding sparseResidencyImage2D"
#define COLOR USE(COLOR_ATTACHMENT_BIT)
#define DEPTH USE(DEPTH_STENCIL_ATTACHMENT_BIT)
#define TRANSIENT USE(TRANSIENT_ATTACHMENT_BIT)
#define DENSITY .image.usage = USE(FRAGMENT_DENSITY_MAP_BIT_EXT)
#define SHADING_RATE .image.usage = USE(FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR)
#define SUBSAMPLED .image.flags = CREATE(SUBSAMPLED_BIT_EXT)
#define CORNERS .image.flags = CREATE(CORNER_SAMPLED_BIT_NV)
#define MUTABLE .image.flags = CREATE(MUTABLE_FORMAT_BIT)
#define BLOCK_VIEWS                                                                                \
    .image.flags = CREATE(MUTABLE_FORMAT_BIT) | CREATE(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)
#define TO_SINGLE .image.flags = CREATE(MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT)
#define DRM .image.tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT
#define EXTERNAL(next)                                                                             \
    LINK(VkExternalMemoryImageCreateInfo, EXTERNAL_MEMORY_IMAGE_CREATE_INFO, next,                 \
         VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT)
#define MODIFIER                                                                                   \
    LINK(VkImageDrmFormatModifierExplicitCreateInfoEXT,                                            \
         IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT)
#define RATES(next, planes)                                                                        \
    .image.pNext = LINK(VkImageCompressionControlEXT, IMAGE_COMPRESSION_CONTROL_EXT, next,         \
                        VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT, planes,                      \
                        (VkImageCompressionFixedRateFlagsEXT[3]){0})
#define ALIGNED(next)                                                                              \
    .image.pNext = &(VkBaseInStructure)                                                            \
    {                                                                                              \
        VKT_STRUCTURE_TYPE_IMAGE_ALIGNMENT_CONTROL, (const void *)(next)                           \
    }

const rule_case image_cases[] = {
    IMAGE(""),
    IMAGE("01975", .image.format = VK_FORMAT_UNDEFINED),
    IMAGE("00944", .image.extent.width = 0),
    IMAGE("00945", .image.extent.height = 0),
    IMAGE("00946", VOLUME, .image.extent.depth = 0),
    IMAGE("00947", .image.mipLevels = 0),
    IMAGE("00948", .image.arrayLayers = 0),
    IMAGE("00956", LINE, .image.extent.height = 2),
    IMAGE("00957", .image.extent.depth = 2),
    IMAGE("00961", VOLUME, .image.arrayLayers = 2),
    IMAGE("", .image.extent = {31, 2, 1}, .image.mipLevels = 5),
    IMAGE("00958", .image.extent = {31, 2, 1}, .image.mipLevels = 6),
    IMAGE("", CUBE),
    IMAGE("00949 00961", CUBE, VOLUME),
    IMAGE("08865", CUBE, .image.extent.height = 8),
    IMAGE("08866", CUBE, .image.arrayLayers = 5),
    IMAGE("", VOLUME, .image.flags = CREATE(2D_ARRAY_COMPATIBLE_BIT)),
    IMAGE("00950", .image.flags = CREATE(2D_ARRAY_COMPATIBLE_BIT)),
    IMAGE("07755", .image.flags = CREATE(2D_VIEW_COMPATIBLE_BIT_EXT)),

    IMAGE("", FAMILIES(1, 0)),
    IMAGE("00942", FAMILIES(0)),
    IMAGE("01420", FAMILIES(1, 1)),
    IMAGE("01420", FAMILIES(0, 2)),
    IMAGE("", FAMILIES(7), .image.sharingMode = VK_SHARING_MODE_EXCLUSIVE),
    IMAGE("", .image.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED),
    IMAGE("00993", .image.initialLayout = VK_IMAGE_LAYOUT_GENERAL),
    IMAGE("10765", .image.initialLayout = VKT_LAYOUT_ZERO_INITIALIZED,
          .unless = "zeroInitializeDeviceMemory"),

    IMAGE("", .image.samples = 4),
    IMAGE("02257", .image.samples = 4, .image.mipLevels = 2),
    IMAGE("02257", .image.samples = 4, LINEAR),
    IMAGE("00968", .image.samples = 4, .image.usage = USE(STORAGE_BIT),
          .unless = "shaderStorageImageMultisample"),
    IMAGE("", .image.usage = TRANSIENT | COLOR),
    IMAGE("00963", .image.usage = TRANSIENT | COLOR | USE(SAMPLED_BIT)),
    IMAGE("00966", .image.usage = TRANSIENT),
    IMAGE("", .image.usage = COLOR, .image.extent = {64, 64, 1}),
    IMAGE("", .image.extent = {65, 65, 1}),
    IMAGE("00964", .image.usage = COLOR, .image.extent.width = 65),
    IMAGE("00965", .image.usage = COLOR, .image.extent.height = 65),
    IMAGE("06882", TO_SINGLE, .unless = "multisampledRenderToSingleSampled"),
    IMAGE("06883", TO_SINGLE, .image.samples = 4, .enabled = "multisampledRenderToSingleSampled"),
    IMAGE("01533", .image.flags = CREATE(SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT)),

    IMAGE("", STENCIL_USAGE(DEPTH), .image.usage = DEPTH | USE(SAMPLED_BIT)),
    IMAGE("02795", STENCIL_USAGE(USE(SAMPLED_BIT)), .image.usage = DEPTH),
    IMAGE("02796", STENCIL_USAGE(DEPTH)),
    IMAGE("02797", STENCIL_USAGE(DEPTH), .image.usage = DEPTH | TRANSIENT),
    IMAGE("02798", STENCIL_USAGE(DEPTH | TRANSIENT), .image.usage = DEPTH),
    IMAGE("02536", STENCIL_USAGE(USE(INPUT_ATTACHMENT_BIT)), .image.extent.width = 65),
    IMAGE("02537", STENCIL_USAGE(USE(INPUT_ATTACHMENT_BIT)), .image.extent.height = 65),
    IMAGE("02538", STENCIL_USAGE(USE(STORAGE_BIT)), .image.samples = 4,
          .unless = "shaderStorageImageMultisample"),

    IMAGE("00969", .image.flags = SPARSE, .unless = "sparseBinding"),
    IMAGE("01924", .image.flags = SPARSE | CREATE(SPARSE_ALIASED_BIT), .enabled = "sparseBinding",
          .unless = "sparseResidencyAliased"),
    IMAGE("00971", RESIDENT, .enabled = "sparseBinding", .unless = "sparseResidencyImage2D"),
    IMAGE("00972", RESIDENT_2D, VOLUME, .unless = "sparseResidencyImage3D"),
    IMAGE("00973", RESIDENT_2D, .image.samples = 2, .unless = "sparseResidency2Samples"),
    IMAGE("00974", RESIDENT_2D, .image.samples = 4, .unless = "sparseResidency4Samples"),
    IMAGE("00975", RESIDENT_2D, .image.samples = 8, .unless = "sparseResidency8Samples"),
    IMAGE("00976", RESIDENT_2D, .image.samples = 16, .unless = "sparseResidency16Samples"),
    IMAGE("04121", RESIDENT_2D, LINEAR),
    IMAGE("00970", RESIDENT_2D, LINE),
    IMAGE("00987", RESIDENT_2D, .image.flags = CREATE(SPARSE_RESIDENCY_BIT)),
    IMAGE("01925", RESIDENT_2D, .image.usage = TRANSIENT | COLOR),
    IMAGE("09403", VOLUME, .image.flags = SPARSE | CREATE(2D_ARRAY_COMPATIBLE_BIT),
          .enabled = "sparseBinding"),
    IMAGE("10197", VOLUME, .image.flags = SPARSE | CREATE(2D_VIEW_COMPATIBLE_BIT_EXT),
          .enabled = "sparseBinding", .unless = "maintenance9"),
    IMAGE("01890", .image.flags = CREATE(PROTECTED_BIT), .unless = "protectedMemory"),
    IMAGE("01891", .image.flags = CREATE(PROTECTED_BIT) | SPARSE,
          .enabled = "protectedMemory sparseBinding"),
    IMAGE("", RESIDENT_2D, .image.extent = {512, 512, 1}),
    IMAGE("00939", RESIDENT_2D, .image.extent = {512, 512, 1}, .is_created_twice = true),

    IMAGE("", .image.pNext = EXTERNAL(NULL)),
    IMAGE("00988", .image.pNext = EXTERNAL(LINK(VkExternalMemoryImageCreateInfoNV,
                                                EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV))),
    IMAGE("01443", .image.pNext = EXTERNAL(NULL),
          .image.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED),
    IMAGE("01421", .image.flags = CREATE(SPLIT_INSTANCE_BIND_REGIONS_BIT)),
    IMAGE("02259 01421", .image.flags = CREATE(SPLIT_INSTANCE_BIND_REGIONS_BIT),
          .image.mipLevels = 2),
    IMAGE("", DRM, .image.pNext = MODIFIER),
    IMAGE("02261", DRM),
    IMAGE("02262", .image.pNext = MODIFIER),
    IMAGE("02353", DRM, .image.pNext = MODIFIER, MUTABLE),

    IMAGE("01572", BLOCK_VIEWS),
    IMAGE("01573", .image.format = BC1, .image.flags = CREATE(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)),
    IMAGE("", .image.format = NV12, .image.flags = CREATE(DISJOINT_BIT)),
    IMAGE("06410", .image.format = NV12, .image.mipLevels = 2),
    IMAGE("06411", .image.format = NV12, .image.samples = 4),
    IMAGE("06412", .image.format = NV12, VOLUME),
    IMAGE("04712", .image.format = VK_FORMAT_G8B8G8R8_422_UNORM, .image.extent = {15, 15, 1}),
    IMAGE("04713", .image.format = NV12, .image.extent.height = 15),
    IMAGE("02260", .image.format = NV12, .image.flags = CREATE(DISJOINT_BIT),
          .formats_lack = VK_FORMAT_FEATURE_DISJOINT_BIT),
    IMAGE("", .image.flags = CREATE(DISJOINT_BIT) | CREATE(ALIAS_BIT)),
    IMAGE("01577", .image.flags = CREATE(DISJOINT_BIT)),
    IMAGE("09583", .image.format = VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG, .image.extent.width = 24),
    IMAGE("09584", .image.format = VK_FORMAT_PVRTC1_4BPP_SRGB_BLOCK_IMG, .image.extent.height = 24),
    IMAGE("", MUTABLE, VIEW_FORMATS(VK_FORMAT_R32_UINT, VK_FORMAT_B8G8R8A8_SRGB)),
    IMAGE("06722", MUTABLE, VIEW_FORMATS(VK_FORMAT_R32_UINT, VK_FORMAT_R8_UNORM)),
    IMAGE("", .image.format = BC1, BLOCK_VIEWS, VIEW_FORMATS(VK_FORMAT_R32G32_UINT)),
    IMAGE("06722", .image.format = BC1, MUTABLE, VIEW_FORMATS(VK_FORMAT_R32G32_UINT)),
    IMAGE("", .image.format = NV12, MUTABLE,
          VIEW_FORMATS(NV12, VK_FORMAT_R8_UINT, VK_FORMAT_R16_UINT)),
    IMAGE("10062", .image.format = NV12, MUTABLE, VIEW_FORMATS(VK_FORMAT_R32_UINT)),
    IMAGE("04738", VIEW_FORMATS(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32_UINT)),
    IMAGE("", .image.format = NV12, RATES(NULL, 2)),
    IMAGE("06743", .image.format = NV12, RATES(NULL, 1)),
    IMAGE("06744", RATES(NULL, 2)),
    IMAGE("06746", DRM, RATES(MODIFIER, 1)),

    IMAGE("02557", DENSITY, VOLUME),
    IMAGE("02558", DENSITY, .image.samples = 4),
    IMAGE("", DENSITY, .property = "minFragmentDensityTexelSize.width", 4),
    IMAGE("06514", DENSITY, .property = "minFragmentDensityTexelSize.width", 5,
          .unless = "fragmentDensityMapOffset"),
    IMAGE("06515", DENSITY, .property = "minFragmentDensityTexelSize.height", 5,
          .unless = "fragmentDensityMapOffset"),
    IMAGE("02082", SHADING_RATE, VOLUME),
    IMAGE("02083", SHADING_RATE, .image.samples = 4),
    IMAGE("", SHADING_RATE, LINEAR),
    IMAGE("07727", SHADING_RATE, LINEAR, .enabled = "shadingRateImage"),
    IMAGE("02565", SUBSAMPLED, LINEAR),
    IMAGE("02566", SUBSAMPLED, VOLUME),
    IMAGE("02567", CUBE, SUBSAMPLED | CREATE(CUBE_COMPATIBLE_BIT)),
    IMAGE("02568", SUBSAMPLED, .image.mipLevels = 2),

    IMAGE("09048", .image.usage = VKT_USAGE_HOST_TRANSFER, .enabled = "hostImageCopy",
          .formats_lack = VKT_FORMAT_FEATURE_HOST_TRANSFER),
    IMAGE("10245", .image.usage = VKT_USAGE_HOST_TRANSFER, .unless = "hostImageCopy"),
    IMAGE("08104", .image.flags = CREATE(DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT),
          .unless = "descriptorBufferCaptureReplay"),
    IMAGE("08105", .image.pNext = LINK(VkOpaqueCaptureDescriptorDataCreateInfoEXT,
                                       OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT)),
    IMAGE("04459", VOLUME, .image.flags = CREATE(2D_ARRAY_COMPATIBLE_BIT),
          .enabled = "VK_KHR_portability_subset", .unless = "imageView2DOn3DImage"),
    IMAGE("04460", .image.samples = 4, .image.arrayLayers = 2,
          .enabled = "VK_KHR_portability_subset", .unless = "multisampleArrayImage"),

    IMAGE("02050", CORNERS, LINE),
    IMAGE("02051", CORNERS, .image.format = VK_FORMAT_D16_UNORM),
    IMAGE("02052", CORNERS, .image.extent.height = 1),
    IMAGE("02053", CORNERS, VOLUME, .image.extent.depth = 1),
    IMAGE("04992", .image.usage = USE(INVOCATION_MASK_BIT_HUAWEI)),
    IMAGE("10766", .image.usage = VKT_USAGE_TILE_MEMORY, .unless = "tileMemoryHeap"),
    IMAGE("09653", ALIGNED(NULL), LINEAR),
    IMAGE("09654", ALIGNED(EXTERNAL(NULL))),
    IMAGE("09711", .image.usage = VKT_USAGE_TENSOR_ALIASING, LINEAR),

    LIMITS("", .image.extent = {32, 32, 1}, .image.mipLevels = 3, .image.arrayLayers = 8),
    LIMITS("02251", .is_unsupported = true),
    LIMITS("02252", .image.extent.width = 33),
    LIMITS("02253", .image.extent.height = 33),
    LIMITS("02254", VOLUME, .image.extent.depth = 9),
    LIMITS("02255", .image.mipLevels = 4),
    LIMITS("02256", .image.arrayLayers = 9),
    LIMITS("02258", .image.samples = 2),
    LIMITS("02258", .image.samples = 5),

    QUERY("", .image.format = NV12, .subresource.aspectMask = ASPECT(PLANE_1)),
    QUERY("", .image.format = VK_FORMAT_D24_UNORM_S8_UINT,
          .subresource.aspectMask = ASPECT(STENCIL)),
    QUERY("00996", .image.tiling = VK_IMAGE_TILING_OPTIMAL),
    QUERY("00997", .image.format = VK_FORMAT_D24_UNORM_S8_UINT,
          .subresource.aspectMask = ASPECT(DEPTH) | ASPECT(STENCIL)),
    QUERY("01716", .subresource.mipLevel = 1),
    QUERY("01717", .subresource.arrayLayer = 1),
    QUERY("04461", .subresource.aspectMask = ASPECT(PLANE_0)),
    QUERY("04462", .image.format = VK_FORMAT_D16_UNORM),
    QUERY("04463", .image.format = VK_FORMAT_S8_UINT),
    QUERY("04464 04461", .subresource.aspectMask = ASPECT(DEPTH)),
    {0},
};
