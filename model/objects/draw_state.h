/* The fixed-function state that decides what a draw reaches: write masks and tests for its
 * attachments, and strides for its vertex buffers. Nothing here allocates. */
#pragma once

#include "format/codec/record.h"

enum {
    /* Higher ones are taken to be written, and to be read to their end. */
    VKT_MASKED_COLORS = 8,
    VKT_STRIDED_BINDINGS = 32,
};

/* What is switched off. The first two are a bit for each colour attachment. */
enum {
    VKT_NO_COLOR_COMPONENTS = 0xFF,
    VKT_NO_COLOR_WRITES = 0xFF << VKT_MASKED_COLORS,
    VKT_NO_DEPTH_TEST = 1 << 16,
    VKT_NO_DEPTH_WRITE = 1 << 17,
    VKT_NO_STENCIL_TEST = 1 << 18,
    VKT_NO_STENCIL_BITS = 3 << 19,   /* front and back, as is the next */
    VKT_NO_STENCIL_CHANGE = 3 << 21, /* all its operations keep */
    VKT_NO_RASTERIZER = 1 << 23,
};

typedef struct vkt_vertex_binding {
    uint16_t stride, last_attribute_offset;
    bool is_per_instance, has_divisor;
} vkt_vertex_binding;

/* {0} writes everything. */
typedef struct vkt_draw_state {
    uint32_t off;
    uint32_t dynamic; /* of a program: the bits of `off` that commands set */
    bool has_dynamic_strides;
    vkt_vertex_binding bindings[VKT_STRIDED_BINDINGS];
} vkt_draw_state;

void vkt_draw_state_describe(vkt_draw_state *state, const VkGraphicsPipelineCreateInfo *info);
void vkt_draw_state_link(vkt_draw_state *state, const vkt_draw_state *library);

/* Follows a command that sets such state, and ignores any other. */
void vkt_draw_state_feed(vkt_draw_state *state, const vkt_record *record);

/* What draws do to attachments: a bit for each colour attachment that they write, and these. */
enum {
    VKT_DRAWS_OTHER_COLORS = 1 << VKT_MASKED_COLORS,
    VKT_TESTS_DEPTH = 1 << 9,
    VKT_DRAWS_DEPTH = 1 << 10,
    VKT_TESTS_STENCIL = 1 << 11,
    VKT_DRAWS_STENCIL = 1 << 12,
    VKT_DRAWS = 1 << 13, /* there is a draw at all */
};

/* `program` is NULL where it is not known. */
uint32_t vkt_draw_state_attachments(const vkt_draw_state *program, const vkt_draw_state *dynamic);
uint32_t vkt_cleared_attachments(const vkt_args_vkCmdClearAttachments *args);
