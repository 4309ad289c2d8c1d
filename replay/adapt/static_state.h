/* The dynamic states that can be made static: what their commands set, and where that goes in a
 * pipeline's create info. Each has an index, and a set of them is a bit for each index. */
#pragma once

#include "replay/preflight/lacks.h"

enum {
    VKT_MAX_STATIC_STATES = 64,
    VKT_MAX_STATE_ATTACHMENTS = 16,
    VKT_MAX_STATE_VERTEX_INPUTS = 64, /* bindings, and attributes */
};

typedef struct vkt_state_values {
    uint32_t scalars[VKT_MAX_STATIC_STATES]; /* by index, for the states that are one number */
    VkStencilOpState stencil[2];             /* front and back */
    uint32_t viewport_count, scissor_count, stipple[2];
    VkSampleMask sample_mask[2];
    VkImageAspectFlags feedback_aspects;
    VkBool32 blend_enables[VKT_MAX_STATE_ATTACHMENTS], write_enables[VKT_MAX_STATE_ATTACHMENTS];
    VkColorBlendEquationEXT equations[VKT_MAX_STATE_ATTACHMENTS];
    VkColorComponentFlags write_masks[VKT_MAX_STATE_ATTACHMENTS];
    uint32_t strides[VKT_MAX_STATE_VERTEX_INPUTS]; /* by binding */
    struct {
        uint32_t binding_count, attribute_count;
        struct {
            uint32_t binding, rate, divisor;
        } bindings[VKT_MAX_STATE_VERTEX_INPUTS];
        VkVertexInputAttributeDescription attributes[VKT_MAX_STATE_VERTEX_INPUTS];
    } vertex_input;
} vkt_state_values;

extern const uint32_t vkt_static_state_count;
VkDynamicState vkt_static_state_name(uint32_t index);
vkt_command vkt_static_state_command(uint32_t index);

/* What the target lacks, so that the state must be made static; or NULL. */
const char *vkt_static_state_lack(const vkt_preflight *preflight, uint32_t index);

/* The states to make static along with `states`, and those themselves. */
uint64_t vkt_static_states_along(uint64_t states);

/* As at the start of a command buffer. A draw may leave unset what does not matter to it, so these
 * are valid in any pipeline. */
void vkt_state_values_reset(vkt_state_values *values);

/* Takes the arguments of the state's command. False where they do not fit into `values`. */
bool vkt_state_values_set(vkt_state_values *values, uint32_t index, const void *args);

/* Not 0. */
uint64_t vkt_state_values_hash(const vkt_state_values *values, uint64_t states);

/* Writes the values of `states` into `info`, and takes them out of its dynamic states.
 * `color_count` is that of its subpass. */
void vkt_make_states_static(VkGraphicsPipelineCreateInfo *info, const vkt_state_values *values,
                            uint64_t states, uint32_t color_count, vkt_arena *arena);
