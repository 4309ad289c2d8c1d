/* A frame graph. Passes say which images they sample and draw into; the graph works out the
 * barriers, and lets images that are never needed at the same time share memory. */
#pragma once

#include "samples/framegraph/gpu.h"

#define GRAPH_MAX_IMAGES 8
#define GRAPH_MAX_PASSES 8
#define GRAPH_MAX_INPUTS 3

/* A transient image: its contents last from the pass that draws it to the last that samples it. */
typedef struct graph_image {
    gpu_image image;
    gpu_use sampling;
    bool own_memory; /* never shares */
    bool discarded;  /* no pass samples it, so it need not be stored */

    /* The rest is the graph's. */
    uint32_t first_pass, last_pass, slot;
    gpu_use state;
} graph_image;

typedef struct graph_pass {
    const char *name;
    graph_image *color; /* NULL for the frame's output image */
    graph_image *depth; /* may be NULL */
    graph_image *inputs[GRAPH_MAX_INPUTS];
    void (*draw)(VkCommandBuffer cmd, const void *data);
    const void *data;
} graph_pass;

typedef struct graph {
    const gpu *gpu;
    uint32_t image_count, pass_count;
    graph_image images[GRAPH_MAX_IMAGES];
    graph_pass passes[GRAPH_MAX_PASSES];
    bool top_down;            /* fills the allocation from its end */
    VkDeviceSize spare_bytes; /* allocated and not used */

    /* Images share memory by taking turns at a slot of the allocation. */
    VkDeviceMemory memory;
    gpu_use slot_uses[GRAPH_MAX_IMAGES];
} graph;

/* First describe the frame, with passes in the order that they run. */
graph_image *graph_add_image(graph *gr, const char *name, VkFormat format, VkExtent2D size);
void graph_add_pass(graph *gr, graph_pass pass);
graph_image *graph_find_image(graph *gr, const char *name);

/* Then make the images that do not exist yet, and their memory. */
void graph_build(graph *gr);
void graph_destroy(graph *gr);

/* Records one frame, which leaves `target` ready for `final_use`. */
void graph_record(graph *gr, VkCommandBuffer cmd, const gpu_image *target, gpu_use final_use);
