/* Turns a call's arguments into bytes. Never aborts, so the layer can use it.
 *
 * "generated/encode.h" declares, for each command and note,
 *   void vkt_encode_vkFoo(vkt_encoder *encoder, const vkt_args_vkFoo *args);
 * Outputs are read too, unless `result` is an error: encode after the driver's call. */
#pragma once

#include "format/codec/reflect.h"

enum vkt_subpass_uses {
    VKT_SUBPASS_USES_COLOR = 1,
    VKT_SUBPASS_USES_DEPTH_STENCIL = 2,
};

/* What the encoder must ask about a live program's objects to know which members are ignored, and
 * so may hold garbage. Where a hook is NULL, each pointer that it governs is followed. */
typedef struct vkt_encoder_hooks {
    /* The id of a handle that is not null; 0 for one that names no object. NULL keeps handles. */
    vkt_handle_mapper id_of;
    bool (*is_secondary)(void *context, VkCommandBuffer buffer);
    uint32_t (*subpass_uses)(void *context, VkRenderPass pass, uint32_t subpass);
    /* What vkt_pipeline_traits returned when this pipeline library was created. */
    uint32_t (*library_traits)(void *context, VkPipeline library);
} vkt_encoder_hooks;

/* Start with {0}, set the first group, and release with vkt_encoder_free. */
typedef struct vkt_encoder {
    vkt_encoder_hooks hooks;
    void *context;
    /* Spares a lookup: where not 0, the id of the dispatchable handle that is the first argument.
     */
    uint64_t self_id;

    /* After encoding, the record is the bytes from `start` to `at`, unless `failed`. */
    uint8_t *start, *at;
    bool failed;          /* out of memory, or past a limit */
    bool has_loss;        /* a pNext struct could only be named, */
    VkStructureType lost; /* and this was the last such */

    uint8_t *limit, *heap;
    size_t heap_size;
    uint32_t unused_state, depth;
    uint8_t sink[64];
} vkt_encoder;

enum {
    VKT_ENCODER_SLACK = 32 /* room for any one scalar past `limit` */
};

/* Begins a record in the encoder's own memory. */
void vkt_encoder_reset(vkt_encoder *encoder);

/* Begins a record in `room`, of at least VKT_ENCODER_SLACK bytes. It moves to the encoder's own
 * memory if it outgrows that. */
static inline void vkt_encoder_reset_in(vkt_encoder *encoder, uint8_t *room, uint8_t *room_end)
{
    encoder->start = encoder->at = room;
    encoder->limit = room_end - VKT_ENCODER_SLACK;
    encoder->failed = encoder->has_loss = false;
}

void vkt_encoder_free(vkt_encoder *encoder);

/* Calls the vkt_encode function of `command`. */
void vkt_encode(vkt_encoder *encoder, vkt_command command, const void *args);

/* Encodes a struct that has an sType, and the chain behind it. */
void vkt_encode_chain(vkt_encoder *encoder, const void *chain);

/* What pipelines that link this one need to know about it. Uses the hooks only. */
uint32_t vkt_pipeline_traits(const vkt_encoder *encoder, const VkGraphicsPipelineCreateInfo *info);
