#include "tests/unit/rules/cases.h"

#define WITH(...) CASE(BARRIER, __VA_ARGS__)

#define FROM(layout) .barrier.oldLayout = VK_IMAGE_LAYOUT_##layout
#define TO(layout) .barrier.newLayout = VK_IMAGE_LAYOUT_##layout
#define BETWEEN(from, to) .barrier.srcQueueFamilyIndex = (from), .barrier.dstQueueFamilyIndex = (to)
#define STORAGE .image.usage = USE(STORAGE_BIT)
#define SYNC2 .enabled = "synchronization2"
#define BOTH                                                                                       \
    .image.format = VK_FORMAT_D24_UNORM_S8_UINT, .range.aspectMask = ASPECT(DEPTH) | ASPECT(STENCIL)
#define ONLY(aspect)                                                                               \
    BOTH, .range.aspectMask = ASPECT(aspect), .enabled = "separateDepthStencilLayouts"
#define DEPTH_USAGE .image.usage = USE(DEPTH_STENCIL_ATTACHMENT_BIT)
#define FEEDBACK                                                                                   \
    .image.usage =                                                                                 \
        USE(COLOR_ATTACHMENT_BIT) | USE(SAMPLED_BIT) | USE(ATTACHMENT_FEEDBACK_LOOP_BIT_EXT)
#define SLICED                                                                                     \
    VOLUME, .image.flags = CREATE(2D_ARRAY_COMPATIBLE_BIT), .image.mipLevels = 2,                  \
            .enabled = "maintenance9"
#define DISJOINT .image.format = NV12, .image.flags = CREATE(DISJOINT_BIT)
#define ZEROED .barrier.oldLayout = VKT_LAYOUT_ZERO_INITIALIZED
#define IGNORED VK_QUEUE_FAMILY_IGNORED
#define EXTERNAL VK_QUEUE_FAMILY_EXTERNAL
#define FOREIGN VK_QUEUE_FAMILY_FOREIGN_EXT

const rule_case barrier_cases[] = {
    WITH(""),
    WITH("", TO(COLOR_ATTACHMENT_OPTIMAL), .image.usage = USE(COLOR_ATTACHMENT_BIT)),
    WITH("01208", TO(COLOR_ATTACHMENT_OPTIMAL)),
    WITH("01208", FROM(COLOR_ATTACHMENT_OPTIMAL)),
    WITH("01208", FROM(COLOR_ATTACHMENT_OPTIMAL), TO(COLOR_ATTACHMENT_OPTIMAL),
         .unless = "synchronization2"),
    WITH("01208", FROM(COLOR_ATTACHMENT_OPTIMAL), TO(COLOR_ATTACHMENT_OPTIMAL), SYNC2,
         BETWEEN(0, 1)),
    WITH("01209", BOTH, TO(DEPTH_STENCIL_ATTACHMENT_OPTIMAL)),
    WITH("01210", BOTH, TO(DEPTH_STENCIL_READ_ONLY_OPTIMAL)),
    WITH("", TO(SHADER_READ_ONLY_OPTIMAL), .image.usage = USE(INPUT_ATTACHMENT_BIT)),
    WITH("01211", TO(SHADER_READ_ONLY_OPTIMAL), STORAGE),
    WITH("01212", TO(TRANSFER_SRC_OPTIMAL)),
    WITH("01213", TO(TRANSFER_DST_OPTIMAL)),
    WITH("", ONLY(STENCIL), STENCIL_USAGE(USE(TRANSFER_DST_BIT)), TO(TRANSFER_DST_OPTIMAL)),
    WITH("01658", BOTH, TO(DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL)),
    WITH("01659", BOTH, TO(DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL)),
    WITH("", ONLY(DEPTH), TO(DEPTH_READ_ONLY_OPTIMAL)),
    WITH("04065", ONLY(DEPTH), TO(DEPTH_READ_ONLY_OPTIMAL), STORAGE),
    WITH("04066", ONLY(DEPTH), TO(DEPTH_ATTACHMENT_OPTIMAL)),
    WITH("04067", ONLY(STENCIL), TO(STENCIL_READ_ONLY_OPTIMAL), STORAGE),
    WITH("04068", ONLY(STENCIL), TO(STENCIL_ATTACHMENT_OPTIMAL)),
    WITH("03938", SYNC2, TO(ATTACHMENT_OPTIMAL)),
    WITH("03939", SYNC2, TO(READ_ONLY_OPTIMAL), STORAGE),
    WITH("02088", TO(FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR)),
    WITH("07006", FROM(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT)),
    WITH("09550", .barrier.newLayout = VKT_LAYOUT_RENDERING_LOCAL_READ,
         .enabled = "dynamicRenderingLocalRead"),

    WITH("01198", FROM(GENERAL), TO(PREINITIALIZED)),
    WITH("01198", TO(UNDEFINED), .unless = "synchronization2"),
    WITH("10767", ZEROED, .unless = "zeroInitializeDeviceMemory"),
    WITH("10768", ZEROED, .image.mipLevels = 2, .enabled = "zeroInitializeDeviceMemory"),
    WITH("07793", FROM(READ_ONLY_OPTIMAL), .unless = "synchronization2"),
    WITH("07794", TO(READ_ONLY_OPTIMAL), .unless = "synchronization2"),
    WITH("07313", TO(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT), FEEDBACK,
         .unless = "attachmentFeedbackLoopLayout"),
    WITH("09551", .barrier.oldLayout = VKT_LAYOUT_RENDERING_LOCAL_READ, STORAGE,
         .unless = "dynamicRenderingLocalRead"),
    WITH("09552", .barrier.newLayout = VKT_LAYOUT_RENDERING_LOCAL_READ, STORAGE,
         .unless = "dynamicRenderingLocalRead"),

    WITH("", BETWEEN(1, 0)),
    WITH("", BETWEEN(7, 7)),
    WITH("", BETWEEN(0, EXTERNAL)),
    WITH("09117", BETWEEN(2, 0)),
    WITH("09118", BETWEEN(0, IGNORED)),
    WITH("09119", BETWEEN(EXTERNAL, 0), .is_vulkan_1_0 = true, .unless = "VK_KHR_external_memory"),
    WITH("09120", BETWEEN(0, EXTERNAL), .is_vulkan_1_0 = true, .unless = "VK_KHR_external_memory"),
    WITH("09121", BETWEEN(FOREIGN, 0), .unless = "VK_EXT_queue_family_foreign"),
    WITH("09122", BETWEEN(0, FOREIGN), .unless = "VK_EXT_queue_family_foreign"),
    WITH("", FAMILIES(0, 1), BETWEEN(IGNORED, EXTERNAL)),
    WITH("09052", FAMILIES(0, 1), BETWEEN(EXTERNAL, EXTERNAL), .unless = "synchronization2"),
    WITH("09053", FAMILIES(0, 1), BETWEEN(0, IGNORED), .unless = "synchronization2"),
    WITH("09054", FAMILIES(0, 1), BETWEEN(IGNORED, 0), .unless = "synchronization2"),

    WITH("01720", .range.levelCount = 0),
    WITH("", .range.levelCount = VK_REMAINING_MIP_LEVELS,
         .range.layerCount = VK_REMAINING_ARRAY_LAYERS),
    WITH("01486", .range.baseMipLevel = 1),
    WITH("01724", .range.levelCount = 2),
    WITH("01488", SLICED, .enabled = NULL, .range.baseArrayLayer = 3, .unless = "maintenance9"),
    WITH("01725", .range.layerCount = 2),
    WITH("10798", SLICED, .range.baseMipLevel = 1, .range.baseArrayLayer = 2),
    WITH("10800", SLICED, .range.layerCount = 5),
    WITH("10799", SLICED, .range.levelCount = 2),
    WITH("", SLICED, .range.levelCount = 2, .range.layerCount = VK_REMAINING_ARRAY_LAYERS),
    WITH("01932", .is_unbound = true),

    WITH("09241", .range.aspectMask = ASPECT(DEPTH)),
    WITH("09242", .image.format = NV12, .range.aspectMask = ASPECT(PLANE_0)),
    WITH("", DISJOINT),
    WITH("", DISJOINT, .range.aspectMask = ASPECT(PLANE_1)),
    WITH("01672", DISJOINT, .range.aspectMask = ASPECT(PLANE_2)),
    WITH("03320", BOTH, .range.aspectMask = ASPECT(DEPTH), .unless = "separateDepthStencilLayouts"),
    WITH("03319", ONLY(COLOR)),
    WITH("10749", BOTH, .image.format = VK_FORMAT_D16_UNORM),
    WITH("10750", BOTH, .image.format = VK_FORMAT_S8_UINT),
    WITH("09601", BOTH | ASPECT(COLOR)),
    WITH("08702", ONLY(DEPTH), DEPTH_USAGE, TO(STENCIL_ATTACHMENT_OPTIMAL)),
    WITH("08703", ONLY(STENCIL), DEPTH_USAGE, FROM(DEPTH_READ_ONLY_OPTIMAL)),
    {0},
};
