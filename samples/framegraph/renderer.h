/* The frame: a golden knot over a mirror, with bloom. It depends only on the frame's number.
 *
 *     scene -> bright -> blur x -> blur y -> streak -> tonemap */
#pragma once

#include "samples/framegraph/assets.h"
#include "samples/framegraph/graph.h"
#include "samples/framegraph/output.h"
#include "samples/framegraph/pipeline.h"
#include "samples/framegraph/shadows.h"

#define FRAMES_IN_FLIGHT 2

/* The push constants of every shader. */
typedef struct draw_constants {
    float tint[4];
    float step[2]; /* between the taps of a blur, in texture coordinates */
    float mirror;  /* -1 draws the mesh below the floor */
} draw_constants;

/* A pass that runs one fragment shader over its whole target. */
typedef struct effect {
    const struct renderer *owner;
    const graph_pass *pass;
    shader fragment;
    draw_constants constants;
    VkPipeline pipeline;
    VkDescriptorSet set;
} effect;

enum {
    EFFECT_BRIGHT,
    EFFECT_BLUR_X,
    EFFECT_BLUR_Y,
    EFFECT_STREAK,
    EFFECT_TONEMAP,
    EFFECT_COUNT
};
enum {
    DRAW_SKY,
    DRAW_FLOOR,
    DRAW_REFLECTION,
    DRAW_KNOT,
    DRAW_COUNT
};

typedef struct frame_slot {
    VkCommandBuffer cmd;
    VkSemaphore acquired;
    VkFence finished;
} frame_slot;

typedef struct renderer {
    gpu *gpu;
    output *output;
    graph graph;
    assets assets;
    shadows shadows; /* where the device traces rays */
    gpu_buffer camera;
    VkSampler sampler;
    VkDescriptorPool descriptors;
    pipeline_layout layout;
    VkPipeline scene_pipelines[DRAW_COUNT];
    VkDescriptorSet scene_set;
    effect effects[EFFECT_COUNT];
    frame_slot slots[FRAMES_IN_FLIGHT];
    uint32_t frame;
} renderer;

/* Describing makes no Vulkan object, so the description may be changed before it is built. */
void renderer_describe(renderer *r, gpu *g, output *out, VkExtent2D size);
void renderer_build(renderer *r);
/* The device must be idle. */
void renderer_destroy(renderer *r);

/* The caller may record commands of its own between the two. */
VkCommandBuffer renderer_begin_frame(renderer *r);
void renderer_end_frame(renderer *r);
