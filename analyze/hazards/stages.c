/* Bits go by number, so that a build with old headers orders a newer trace alike. The oldest vk.xml
 * that we build with says nothing of stages; a test holds these tables to the newest. */
#include "analyze/hazards/stages.h"

#include "base/memory.h"

#include <inttypes.h>
#include <stdio.h>

/* Name, bit of VkPipelineStageFlagBits2, and the end of its name. */
#define EACH_STAGE(X)                                                                              \
    X(TOP_OF_PIPE, 0, "")                                                                          \
    X(DRAW_INDIRECT, 1, "")                                                                        \
    X(VERTEX_SHADER, 3, "")                                                                        \
    X(TESSELLATION_CONTROL_SHADER, 4, "")                                                          \
    X(TESSELLATION_EVALUATION_SHADER, 5, "")                                                       \
    X(GEOMETRY_SHADER, 6, "")                                                                      \
    X(FRAGMENT_SHADER, 7, "")                                                                      \
    X(EARLY_FRAGMENT_TESTS, 8, "")                                                                 \
    X(LATE_FRAGMENT_TESTS, 9, "")                                                                  \
    X(COLOR_ATTACHMENT_OUTPUT, 10, "")                                                             \
    X(COMPUTE_SHADER, 11, "")                                                                      \
    X(BOTTOM_OF_PIPE, 13, "")                                                                      \
    X(COMMAND_PREPROCESS, 17, "_EXT")                                                              \
    X(CONDITIONAL_RENDERING, 18, "_EXT")                                                           \
    X(TASK_SHADER, 19, "_EXT")                                                                     \
    X(MESH_SHADER, 20, "_EXT")                                                                     \
    X(RAY_TRACING_SHADER, 21, "_KHR")                                                              \
    X(FRAGMENT_SHADING_RATE_ATTACHMENT, 22, "_KHR")                                                \
    X(FRAGMENT_DENSITY_PROCESS, 23, "_EXT")                                                        \
    X(TRANSFORM_FEEDBACK, 24, "_EXT")                                                              \
    X(ACCELERATION_STRUCTURE_BUILD, 25, "_KHR")                                                    \
    X(ACCELERATION_STRUCTURE_COPY, 28, "_KHR")                                                     \
    X(MICROMAP_BUILD, 30, "_EXT")                                                                  \
    X(COPY, 32, "")                                                                                \
    X(RESOLVE, 33, "")                                                                             \
    X(BLIT, 34, "")                                                                                \
    X(CLEAR, 35, "")                                                                               \
    X(INDEX_INPUT, 36, "")                                                                         \
    X(VERTEX_ATTRIBUTE_INPUT, 37, "")                                                              \
    X(MEMORY_DECOMPRESSION, 45, "_EXT")                                                            \
    X(COPY_INDIRECT, 46, "_KHR")

#define INDEX(name, bit, ending) name##_INDEX,
#define FLAG(name, bit, ending) name = 1 << name##_INDEX,
enum {
    EACH_STAGE(INDEX) OTHER_INDEX /* video and vendors' stages, in which nothing is recorded */
};
enum {
    EACH_STAGE(FLAG) VERTEX_INPUT = INDEX_INPUT | VERTEX_ATTRIBUTE_INPUT,
    PRE_RASTERIZATION_SHADERS = VERTEX_SHADER | TESSELLATION_CONTROL_SHADER |
                                TESSELLATION_EVALUATION_SHADER | GEOMETRY_SHADER | TASK_SHADER |
                                MESH_SHADER,
    SHADERS = PRE_RASTERIZATION_SHADERS | FRAGMENT_SHADER | COMPUTE_SHADER | RAY_TRACING_SHADER,
    TESTS = EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS,
    ALL_TRANSFER = COPY | RESOLVE | BLIT | CLEAR | ACCELERATION_STRUCTURE_COPY,
    ALL_GRAPHICS = DRAW_INDIRECT | COPY_INDIRECT | VERTEX_INPUT | PRE_RASTERIZATION_SHADERS |
                   FRAGMENT_SHADER | TESTS | COLOR_ATTACHMENT_OUTPUT | CONDITIONAL_RENDERING |
                   TRANSFORM_FEEDBACK | FRAGMENT_SHADING_RATE_ATTACHMENT | FRAGMENT_DENSITY_PROCESS,
};
_Static_assert(OTHER_INDEX + 1 == VKT_STAGE_COUNT, "each stage has a bit");

typedef struct mask_bit {
    const char *name;
    vkt_stages stages; /* that a stage bit stands for, or that write with an access bit */
} mask_bit;

enum {
    HOST_BIT = 14
};

#define ROW(name, bit, ending) [bit] = {#name "_BIT" ending, name},
static const mask_bit stage_bits[64] = {
    [2] = {"VERTEX_INPUT_BIT", VERTEX_INPUT},
    [12] = {"ALL_TRANSFER_BIT", ALL_TRANSFER},
    [HOST_BIT] = {"HOST_BIT", 0},
    [15] = {"ALL_GRAPHICS_BIT", ALL_GRAPHICS},
    [16] = {"ALL_COMMANDS_BIT", VKT_ALL_STAGES},
    [38] = {"PRE_RASTERIZATION_SHADERS_BIT", PRE_RASTERIZATION_SHADERS},
    EACH_STAGE(ROW)};

static const mask_bit access_bits[64] = {
    [0] = {"INDIRECT_COMMAND_READ_BIT"},
    [1] = {"INDEX_READ_BIT"},
    [2] = {"VERTEX_ATTRIBUTE_READ_BIT"},
    [3] = {"UNIFORM_READ_BIT"},
    [4] = {"INPUT_ATTACHMENT_READ_BIT"},
    [5] = {"SHADER_READ_BIT"},
    [6] = {"SHADER_WRITE_BIT", SHADERS},
    [7] = {"COLOR_ATTACHMENT_READ_BIT"},
    [8] = {"COLOR_ATTACHMENT_WRITE_BIT", COLOR_ATTACHMENT_OUTPUT},
    [9] = {"DEPTH_STENCIL_ATTACHMENT_READ_BIT"},
    [10] = {"DEPTH_STENCIL_ATTACHMENT_WRITE_BIT", TESTS},
    [11] = {"TRANSFER_READ_BIT"},
    [12] = {"TRANSFER_WRITE_BIT", ALL_TRANSFER | ACCELERATION_STRUCTURE_BUILD | MICROMAP_BUILD},
    [13] = {"HOST_READ_BIT"},
    [14] = {"HOST_WRITE_BIT"},
    [15] = {"MEMORY_READ_BIT"},
    [16] = {"MEMORY_WRITE_BIT", VKT_ALL_STAGES},
    [17] = {"COMMAND_PREPROCESS_READ_BIT_EXT"},
    [18] = {"COMMAND_PREPROCESS_WRITE_BIT_EXT", COMMAND_PREPROCESS},
    [19] = {"COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT"},
    [20] = {"CONDITIONAL_RENDERING_READ_BIT_EXT"},
    [21] = {"ACCELERATION_STRUCTURE_READ_BIT_KHR"},
    [22] = {"ACCELERATION_STRUCTURE_WRITE_BIT_KHR",
            ACCELERATION_STRUCTURE_BUILD | ACCELERATION_STRUCTURE_COPY},
    [23] = {"FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR"},
    [24] = {"FRAGMENT_DENSITY_MAP_READ_BIT_EXT"},
    [25] = {"TRANSFORM_FEEDBACK_WRITE_BIT_EXT", TRANSFORM_FEEDBACK},
    [26] = {"TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT"},
    [27] = {"TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT", TRANSFORM_FEEDBACK},
    [32] = {"SHADER_SAMPLED_READ_BIT"},
    [33] = {"SHADER_STORAGE_READ_BIT"},
    [34] = {"SHADER_STORAGE_WRITE_BIT", SHADERS},
    [40] = {"SHADER_BINDING_TABLE_READ_BIT_KHR"},
    [41] = {"DESCRIPTOR_BUFFER_READ_BIT_EXT"},
    [44] = {"MICROMAP_READ_BIT_EXT"},
    [45] = {"MICROMAP_WRITE_BIT_EXT", MICROMAP_BUILD},
    [55] = {"MEMORY_DECOMPRESSION_READ_BIT_EXT"},
    [56] = {"MEMORY_DECOMPRESSION_WRITE_BIT_EXT", MEMORY_DECOMPRESSION},
    [57] = {"SAMPLER_HEAP_READ_BIT_EXT"},
    [58] = {"RESOURCE_HEAP_READ_BIT_EXT"},
};

#define BIT(number) (UINT64_C(1) << (number))
#define WRITES                                                                                     \
    (BIT(6) | BIT(8) | BIT(10) | BIT(12) | BIT(14) | BIT(16) | BIT(18) | BIT(22) | BIT(25) |       \
     BIT(27) | BIT(34) | BIT(45) | BIT(56))

/* Each in its logical order, up to a 0. */
static const vkt_stages pipelines[][15] = {
    {DRAW_INDIRECT, COPY_INDIRECT, INDEX_INPUT, VERTEX_ATTRIBUTE_INPUT, VERTEX_SHADER,
     TESSELLATION_CONTROL_SHADER, TESSELLATION_EVALUATION_SHADER, GEOMETRY_SHADER,
     TRANSFORM_FEEDBACK, FRAGMENT_SHADING_RATE_ATTACHMENT, EARLY_FRAGMENT_TESTS, FRAGMENT_SHADER,
     LATE_FRAGMENT_TESTS, COLOR_ATTACHMENT_OUTPUT},
    {DRAW_INDIRECT, TASK_SHADER, MESH_SHADER, FRAGMENT_SHADING_RATE_ATTACHMENT,
     EARLY_FRAGMENT_TESTS, FRAGMENT_SHADER, LATE_FRAGMENT_TESTS, COLOR_ATTACHMENT_OUTPUT},
    {FRAGMENT_DENSITY_PROCESS, EARLY_FRAGMENT_TESTS, FRAGMENT_SHADER, LATE_FRAGMENT_TESTS,
     COLOR_ATTACHMENT_OUTPUT},
    {DRAW_INDIRECT, COPY_INDIRECT, COMPUTE_SHADER},
    {DRAW_INDIRECT, RAY_TRACING_SHADER},
};

vkt_stages vkt_stages_of(VkPipelineStageFlags2 mask)
{
    vkt_stages stages = 0;
    for (; mask; mask &= mask - 1) {
        const mask_bit *bit = &stage_bits[__builtin_ctzll(mask)];
        stages |= bit->name ? bit->stages : 1u << OTHER_INDEX;
    }
    /* Without ray_tracing_maintenance1, copies of structures are in the stage of builds. */
    return stages & ACCELERATION_STRUCTURE_BUILD ? stages | ACCELERATION_STRUCTURE_COPY : stages;
}

vkt_stages vkt_stages_before(vkt_stages stages)
{
    if (stages & BOTTOM_OF_PIPE)
        return VKT_ALL_STAGES;
    vkt_stages scope = stages | TOP_OF_PIPE;
    for (size_t i = 0; i < VKT_COUNT(pipelines); i++) {
        vkt_stages passed = 0;
        for (const vkt_stages *stage = pipelines[i]; *stage; stage++) {
            passed |= *stage;
            if (stages & *stage)
                scope |= passed;
        }
    }
    return scope;
}

vkt_stages vkt_stages_after(vkt_stages stages)
{
    if (stages & TOP_OF_PIPE)
        return VKT_ALL_STAGES;
    vkt_stages scope = stages | BOTTOM_OF_PIPE;
    for (size_t i = 0; i < VKT_COUNT(pipelines); i++) {
        bool has_begun = false;
        for (const vkt_stages *stage = pipelines[i]; *stage; stage++) {
            has_begun |= (stages & *stage) != 0;
            if (has_begun)
                scope |= *stage;
        }
    }
    return scope;
}

vkt_stages vkt_stages_writing(VkAccessFlags2 access)
{
    vkt_stages stages = 0;
    for (access &= WRITES; access; access &= access - 1)
        stages |= access_bits[__builtin_ctzll(access)].stages;
    return stages;
}

VkPipelineStageFlags2 vkt_stages_mask(vkt_stages stages)
{
#define POSITION(name, bit, ending) bit,
    static const uint8_t positions[] = {EACH_STAGE(POSITION)};
    if (stages >> OTHER_INDEX)
        return VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    VkPipelineStageFlags2 mask = 0;
    for (; stages; stages &= stages - 1)
        mask |= BIT(positions[__builtin_ctz(stages)]);
    return mask;
}

VkAccessFlags2 vkt_access_spelled_out(VkAccessFlags2 access)
{
    if (access & VK_ACCESS_2_MEMORY_READ_BIT)
        access |= ~WRITES;
    if (access & VK_ACCESS_2_MEMORY_WRITE_BIT)
        access |= WRITES;
    if (access & VK_ACCESS_2_SHADER_READ_BIT)
        access |= VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT |
                  VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR;
    if (access & VK_ACCESS_2_SHADER_WRITE_BIT)
        access |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
    if (access & VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT)
        access |= VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT;
    return access;
}

VkAccessFlags2 vkt_access_writes(VkAccessFlags2 access)
{
    return access & WRITES;
}

static vkt_mask_text text_of(const mask_bit *bits, const char *prefix, uint64_t mask)
{
    enum {
        LONGEST_NAME = 96
    };
    vkt_mask_text out;
    snprintf(out.text, sizeof out.text, "%sNONE", prefix);
    for (size_t length = 0; mask; mask &= mask - 1) {
        const char *name = bits[__builtin_ctzll(mask)].name, *bar = length ? "|" : "";
        size_t room = sizeof out.text - length;
        if (room < (size_t)2 * LONGEST_NAME) {
            snprintf(out.text + length, room, "|%#" PRIx64, mask);
            break;
        }
        length +=
            (size_t)(name ? snprintf(out.text + length, room, "%s%s%s", bar, prefix, name)
                          : snprintf(out.text + length, room, "%s%#" PRIx64, bar, mask & -mask));
    }
    return out;
}

vkt_mask_text vkt_stages_text(VkPipelineStageFlags2 mask)
{
    return text_of(stage_bits, "VK_PIPELINE_STAGE_2_", mask);
}

vkt_mask_text vkt_access_text(VkAccessFlags2 mask)
{
    return text_of(access_bits, "VK_ACCESS_2_", mask);
}
