/* Pipelines and shader objects as vkt_objects follows them. Find one with vkt_objects_find. */
#pragma once

#include "model/calls/shader.h"
#include "model/objects/descriptors.h"
#include "model/objects/draw_state.h"

/* Higher numbers are beyond every driver's limits, and are ignored. */
enum {
    VKT_MAX_SETS = 32,
    VKT_MAX_VERTEX_BINDINGS = 64,
};

/* A VK_OBJECT_TYPE_PIPELINE with the libraries that it links, or a shader object. */
typedef struct vkt_program {
    vkt_object object;
    vkt_shader_interface interface; /* with its specialization constants settled */
    /* Equal for programs that use a set alike; 0 where it is not used. */
    uint64_t set_signatures[VKT_MAX_SETS];
    uint32_t used_sets;       /* a bit for each */
    uint32_t varying_sets;    /* with `evaluates_shaders`: those whose use push constants decide */
    uint64_t vertex_bindings; /* a bit for each that an attribute reads */
    bool has_dynamic_vertex_input;
    vkt_draw_state draw_state;
} vkt_program;

typedef struct vkt_pipeline_layout {
    vkt_object object;
    VKT_ARRAY(vkt_set_bindings) sets; /* copies, since set layouts may be destroyed first */
} vkt_pipeline_layout;

/* Like `set_signatures`, for what it reaches of a set with these constants, which may be NULL. */
uint64_t vkt_program_sign_reach(const vkt_program *program, uint32_t set,
                                const vkt_push_constants *constants);

/* The id of a program that may use anything. */
#define VKT_ANY_PROGRAM UINT64_MAX

/* NULL unless the id is that, or a live pipeline or shader object. */
const vkt_program *vkt_objects_program(const vkt_objects *objects, uint64_t id);
