/* The sky and the mesh: computed at start, and uploaded through the transfer queue. */
#pragma once

#include "samples/framegraph/gpu.h"

#define KNOT_RINGS 192
#define KNOT_SIDES 16

typedef struct vec3 {
    float x, y, z;
} vec3;

typedef struct mesh_vertex {
    vec3 position, normal;
} mesh_vertex;

typedef struct mesh_data {
    mesh_vertex vertices[KNOT_RINGS * KNOT_SIDES];
    uint16_t indices[KNOT_RINGS * KNOT_SIDES * 6];
} mesh_data;

void assets_make_mesh(mesh_data *mesh);

typedef struct assets {
    gpu_image sky;   /* a cube map with all its mips, ready for sampling */
    gpu_buffer mesh; /* one mesh_data */
} assets;

/* Returns when the upload has finished. */
void assets_create(assets *a, const gpu *g);
void assets_destroy(assets *a, const gpu *g);
