/* Buffers, their views, and binding either kind of resource. */
#include "tests/unit/rules/cases.h"

#define BUFFER(...) CASE(BUFFER_CREATION, __VA_ARGS__)
#define VIEW(...) CASE(BUFFER_VIEW, __VA_ARGS__)

#define SPARSE .buffer.flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT
#define SHARED(count, ...)                                                                         \
    .buffer.sharingMode = VK_SHARING_MODE_CONCURRENT, .buffer.queueFamilyIndexCount = count,       \
    .buffer.pQueueFamilyIndices = (const uint32_t[])                                               \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define FINER                                                                                      \
    .enabled = "texelBufferAlignment", .property = "uniformTexelBufferOffsetAlignmentBytes"

const rule_case buffer_cases[] = {
    BUFFER("", SHARED(2, 0, 1)),
    BUFFER("00912", .buffer.size = 0),
    BUFFER("00914", SHARED(1, 0)),
    BUFFER("01391", SHARED(2, 0, 0)),
    BUFFER("00915", SPARSE, .unless = "sparseBinding"),
    BUFFER("00916", SPARSE | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT, .enabled = "sparseBinding",
           .unless = "sparseResidencyBuffer"),
    BUFFER("00917", SPARSE | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT, .enabled = "sparseBinding",
           .unless = "sparseResidencyAliased"),
    BUFFER("00918", .buffer.flags = VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
           .enabled = "sparseResidencyAliased"),
    BUFFER("", SPARSE, .buffer.size = 1 << 20, .enabled = "sparseBinding"),
    BUFFER("00911", SPARSE, .buffer.size = 1 << 20, .enabled = "sparseBinding",
           .is_created_twice = true),

    VIEW("", .buffer_view.offset = 16, .buffer_view.range = 240),
    VIEW("00925", .buffer_view.offset = 256),
    VIEW("00926", .buffer_view.offset = 4),
    VIEW("", .buffer_view.offset = 4, FINER, 4),
    VIEW("00926", .buffer_view.offset = 4, FINER, 8),
    VIEW("00928", .buffer_view.range = 0),
    VIEW("00929", .buffer_view.range = 6),
    VIEW("00931", .buffer_view.offset = 16, .buffer_view.range = 244),
    VIEW("", .buffer.size = 4099),
    VIEW("04059", .buffer.size = 4100),
    VIEW("00930", .buffer.size = 4100, .buffer_view.range = 4100),
    VIEW("00932", .buffer.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT),
    VIEW("00933", .formats_lack = VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT),
    VIEW("00934", .buffer.usage = VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT,
         .formats_lack = VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT),
    VIEW("00935", .is_unbound = true),

    CASE(BUFFER_BIND, "", .offset = 768),
    CASE(BUFFER_BIND, "01029", .is_bound_twice = true),
    CASE(BUFFER_BIND, "01030", SPARSE),
    CASE(BUFFER_BIND, "01031", .offset = 1024),
    CASE(BUFFER_BIND, "01035", .memory_type = 1),
    CASE(BUFFER_BIND, "01036", .offset = 32),
    CASE(BUFFER_BIND, "01037", .offset = 832),

    CASE(IMAGE_BIND, "", .offset = 768),
    CASE(IMAGE_BIND, "", .image.format = NV12, .image.flags = CREATE(DISJOINT_BIT)),
    CASE(IMAGE_BIND, "01620", .image.format = NV12, .image.flags = CREATE(DISJOINT_BIT),
         .offset = 32),
    CASE(IMAGE_BIND, "01044", .is_bound_twice = true),
    CASE(IMAGE_BIND, "01045", .image.flags = CREATE(SPARSE_BINDING_BIT)),
    CASE(IMAGE_BIND, "01046", .offset = 1024),
    CASE(IMAGE_BIND, "01047", .memory_type = 40),
    CASE(IMAGE_BIND, "01048", .offset = 32),
    CASE(IMAGE_BIND, "01049", .offset = 832),
    {0},
};
