/* A town in the rain, drawn as a Direct3D 11 game would: a shadow pass, constants that are
 * discarded for each draw, a ring of dynamic vertices, textures that stream in, exposure measured
 * in compute and read back late, and tone mapping. A frame's number decides its picture, and no
 * two are alike. It ends by printing a hash of all that it read back. */
#include "gpu.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "Usage: game [--frames N] [--scale N] [--stream N] [--markers]\n"
    "  --frames N   present N frames (20)\n"
    "  --scale N    N times the draws and textures (1)\n"
    "  --stream N   replace N textures in each frame (1)\n"
    "  --markers    name resources and label passes; DXVK needs DXVK_DEBUG=markers\n";

enum {
    WIDTH = 320,
    HEIGHT = 180,
    SHADOW_SIDE = 512,
    FACADE_SIDE = 256,
    FACADE_LEVELS = 7,
    BOX_INDICES = 36,
    SHOWER_VERTICES = 3 * 40,
    RING_VERTICES = 20 * SHOWER_VERTICES,
    FRAMES_IN_FLIGHT = 2,
};

typedef struct options {
    int frames, scale, stream;
    bool markers;
} options;

typedef struct draw_constants {
    float origin[3], sun, extent[4];
} draw_constants;

typedef struct game {
    options options;
    gpu gpu;
    int frame, house_count, facade_count, facades_loaded;
    UINT ring_next;
    uint64_t hash;
    texture screen, scene, depth, shadow_map, *facades;
    shaders shadow, lit, rain, tone_map;
    ID3D11ComputeShader *measure;
    ID3D11Buffer *box, *box_indices, *constants, *ring, *measured, *exposure;
    ID3D11Buffer *readbacks[FRAMES_IN_FLIGHT];
    ID3D11UnorderedAccessView *measured_view;
} game;

/* From 0 up to 1. */
static float noise(uint32_t seed)
{
    seed *= 0x9E3779B1;
    return (float)((seed ^ seed >> 15) * 0x85EBCA77 >> 16) / 65536;
}

/* Replaces the oldest facade by a wall with windows, in BC1. */
static void stream_facade(game *s)
{
    static uint64_t blocks[FACADE_SIDE / 4 * FACADE_SIDE / 4];
    int serial = s->facades_loaded++;
    texture *facade = &s->facades[serial % s->facade_count];
    texture_destroy(facade);
    *facade = texture_create(&s->gpu, "facade", FACADE_SIDE, FACADE_SIDE, FACADE_LEVELS,
                             DXGI_FORMAT_BC1_UNORM, D3D11_BIND_SHADER_RESOURCE);
    uint64_t wall = 0x8410 | (uint64_t)(noise(serial) * 65536), glass = 0x2108;
    for (int level = 0; level < FACADE_LEVELS; level++) {
        int side = FACADE_SIDE / 4 >> level;
        for (int i = 0; i < side * side; i++) {
            bool is_window = (i % side * 8 / side) & (i / side * 8 / side) & 1;
            uint64_t grain = (uint64_t)(noise(serial * 4099 + i) * 65536) * 0x10001 & 0xAAAAAAAA;
            blocks[i] = wall | glass << 16 | (is_window ? 0x55555555 : grain) << 32;
        }
        ID3D11DeviceContext_UpdateSubresource(s->gpu.context, facade->resource, level, NULL, blocks,
                                              side * sizeof *blocks, 0);
    }
}

/* From (0, 0, 0) to (1, 1, 1). Its first face lies in the plane z = 0. */
static void create_box(game *s)
{
    vertex corners[24] = {0};
    uint16_t indices[BOX_INDICES];
    for (int i = 0; i < 24; i++) {
        int across = (i / 4 + 2) % 3, is_far = i / 12;
        corners[i].position[across] = is_far;
        corners[i].position[(across + 1) % 3] = (i >> is_far) & 1;
        corners[i].position[(across + 2) % 3] = (i >> !is_far) & 1;
        corners[i].normal[across] = is_far ? 1 : -1;
    }
    for (int i = 0; i < BOX_INDICES; i++)
        indices[i] = i / 6 * 4 + (const int[]){0, 2, 3, 0, 3, 1}[i % 6];
    s->box = buffer_create(&s->gpu, "box", sizeof corners, D3D11_USAGE_IMMUTABLE,
                           D3D11_BIND_VERTEX_BUFFER, corners);
    s->box_indices = buffer_create(&s->gpu, "box indices", sizeof indices, D3D11_USAGE_IMMUTABLE,
                                   D3D11_BIND_INDEX_BUFFER, indices);
}

static void create_buffers(game *s)
{
    const gpu *g = &s->gpu;
    const UINT texel = 4 * sizeof(float);
    create_box(s);
    s->constants = buffer_create(g, "draw constants", sizeof(draw_constants), D3D11_USAGE_DYNAMIC,
                                 D3D11_BIND_CONSTANT_BUFFER, NULL);
    s->ring = buffer_create(g, "rain", RING_VERTICES * sizeof(vertex), D3D11_USAGE_DYNAMIC,
                            D3D11_BIND_VERTEX_BUFFER, NULL);
    s->measured =
        buffer_create(g, "measured", texel, D3D11_USAGE_DEFAULT, D3D11_BIND_UNORDERED_ACCESS, NULL);
    s->exposure =
        buffer_create(g, "exposure", texel, D3D11_USAGE_DEFAULT, D3D11_BIND_CONSTANT_BUFFER, NULL);
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++)
        s->readbacks[i] = buffer_create(g, "readback", texel, D3D11_USAGE_STAGING, 0, NULL);
    D3D11_UNORDERED_ACCESS_VIEW_DESC view = {.Format = DXGI_FORMAT_R32G32B32A32_FLOAT,
                                             .ViewDimension = D3D11_UAV_DIMENSION_BUFFER,
                                             .Buffer = {.NumElements = 1}};
    MUST(ID3D11Device_CreateUnorderedAccessView(g->device, (ID3D11Resource *)s->measured, &view,
                                                &s->measured_view));
}

/* What no pass changes. */
static void bind_lasting_state(game *s)
{
    ID3D11DeviceContext *context = s->gpu.context;
    for (UINT slot = 0; slot < 2; slot++) {
        D3D11_TEXTURE_ADDRESS_MODE edge =
            slot ? D3D11_TEXTURE_ADDRESS_CLAMP : D3D11_TEXTURE_ADDRESS_WRAP;
        D3D11_SAMPLER_DESC desc = {
            .Filter = slot ? D3D11_FILTER_COMPARISON_MIN_MAG_LINEAR_MIP_POINT
                           : D3D11_FILTER_MIN_MAG_MIP_LINEAR,
            .AddressU = edge,
            .AddressV = edge,
            .AddressW = edge,
            .ComparisonFunc = D3D11_COMPARISON_LESS_EQUAL,
            .MaxLOD = FACADE_LEVELS,
        };
        ID3D11SamplerState *sampler;
        MUST(ID3D11Device_CreateSamplerState(s->gpu.device, &desc, &sampler));
        ID3D11DeviceContext_PSSetSamplers(context, slot, 1, &sampler);
        ID3D11DeviceContext_CSSetSamplers(context, slot, 1, &sampler);
        release(sampler);
    }
    ID3D11DeviceContext_IASetPrimitiveTopology(context, D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    ID3D11DeviceContext_IASetIndexBuffer(context, s->box_indices, DXGI_FORMAT_R16_UINT, 0);
    ID3D11DeviceContext_VSSetConstantBuffers(context, 0, 1, &s->constants);
    ID3D11DeviceContext_PSSetConstantBuffers(context, 1, 1, &s->exposure);
    ID3D11DeviceContext_CSSetShader(context, s->measure, NULL, 0);
}

static void load(game *s)
{
    const gpu *g = &s->gpu;
    s->screen = texture_of_swapchain(g);
    s->scene = texture_create(g, "scene", WIDTH, HEIGHT, 1, DXGI_FORMAT_R11G11B10_FLOAT,
                              D3D11_BIND_RENDER_TARGET | D3D11_BIND_SHADER_RESOURCE);
    s->depth = texture_create(g, "depth", WIDTH, HEIGHT, 1, DXGI_FORMAT_R16_TYPELESS,
                              D3D11_BIND_DEPTH_STENCIL);
    s->shadow_map =
        texture_create(g, "shadow map", SHADOW_SIDE, SHADOW_SIDE, 1, DXGI_FORMAT_R16_TYPELESS,
                       D3D11_BIND_DEPTH_STENCIL | D3D11_BIND_SHADER_RESOURCE);
    s->house_count = 24 * s->options.scale;
    s->facade_count = 6 * s->options.scale;
    s->facades = calloc(s->facade_count, sizeof *s->facades);
    must(s->facades ? S_OK : E_OUTOFMEMORY, "calloc");
    while (s->facades_loaded < s->facade_count)
        stream_facade(s);
    s->shadow = shaders_create(g, "cast_shadow", NULL);
    s->lit = shaders_create(g, "project", "shade");
    s->rain = shaders_create(g, "project", "shade_rain");
    s->tone_map = shaders_create(g, "cover_screen", "tone_map");
    s->measure = compute_shader_create(g, "measure");
    create_buffers(s);
    bind_lasting_state(s);
}

static void unload(game *s)
{
    texture *textures[] = {&s->screen, &s->scene, &s->depth, &s->shadow_map};
    shaders *programs[] = {&s->shadow, &s->lit, &s->rain, &s->tone_map};
    void *others[] = {s->measure, s->box,      s->box_indices, s->constants,
                      s->ring,    s->measured, s->exposure,    s->measured_view};
    for (size_t i = 0; i < ARRAYSIZE(textures); i++)
        texture_destroy(textures[i]);
    for (size_t i = 0; i < ARRAYSIZE(programs); i++)
        shaders_destroy(programs[i]);
    for (size_t i = 0; i < ARRAYSIZE(others); i++)
        release(others[i]);
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++)
        release(s->readbacks[i]);
    for (int i = 0; i < s->facade_count; i++)
        texture_destroy(&s->facades[i]);
    free(s->facades);
}

static void bind_vertices(const game *s, ID3D11Buffer *buffer)
{
    const UINT stride = sizeof(vertex), offset = 0;
    ID3D11DeviceContext_IASetVertexBuffers(s->gpu.context, 0, 1, &buffer, &stride, &offset);
}

static void place(const game *s, draw_constants constants)
{
    constants.sun = 0.7f * cosf(s->frame * 0.04f);
    buffer_write(&s->gpu, s->constants, 0, &constants, sizeof constants);
}

static void draw_town(const game *s, const shaders *program)
{
    shaders_bind(&s->gpu, program);
    bind_vertices(s, s->box);
    float side = 0.2f / sqrtf(s->options.scale);
    for (int i = 0; i <= s->house_count; i++) {
        draw_constants ground = {.origin = {-1.2f, -0.05f, -1.2f}, .extent = {2.4f, 0.05f, 2.4f}};
        draw_constants house = {
            .origin = {2 * noise(3 * i) - 1, 0,
                       fmodf(2 * noise(3 * i + 1) + s->frame * 0.01f, 2) - 1},
            .extent = {side, 0.1f + 0.4f * noise(3 * i + 2), side},
        };
        place(s, i < s->house_count ? house : ground);
        if (program->pixel)
            ID3D11DeviceContext_PSSetShaderResources(s->gpu.context, 0, 1,
                                                     &s->facades[i % s->facade_count].sampled);
        ID3D11DeviceContext_DrawIndexed(s->gpu.context, BOX_INDICES, 0, 0);
    }
}

static void draw_rain(game *s)
{
    shaders_bind(&s->gpu, &s->rain);
    bind_vertices(s, s->ring);
    place(s, (draw_constants){.origin = {-1, 0, -1}, .extent = {2, 1, 2}});
    for (int shower = 0; shower < 3 * s->options.scale; shower++) {
        vertex drops[SHOWER_VERTICES] = {0};
        for (int i = 0; i < SHOWER_VERTICES; i++) {
            uint32_t seed = shower * SHOWER_VERTICES + i / 3 * 3;
            float fallen = fmodf(noise(seed + 1) + s->frame * 0.03f, 1);
            drops[i].position[0] = noise(seed) + (i % 3 == 2) * 0.004f;
            drops[i].position[1] = 1 - fallen + (i % 3 == 1) * 0.06f;
            drops[i].position[2] = noise(seed + 2);
        }
        buffer_write(&s->gpu, s->ring, s->ring_next * sizeof(vertex), drops, sizeof drops);
        ID3D11DeviceContext_Draw(s->gpu.context, SHOWER_VERTICES, s->ring_next);
        s->ring_next = (s->ring_next + SHOWER_VERTICES) % RING_VERTICES;
    }
}

static void measure_exposure(game *s)
{
    ID3D11DeviceContext *context = s->gpu.context;
    ID3D11Resource *measured = (ID3D11Resource *)s->measured;
    ID3D11Buffer *readback = s->readbacks[s->frame % FRAMES_IN_FLIGHT];
    if (s->frame >= FRAMES_IN_FLIGHT)
        s->hash = hash_staging(&s->gpu, readback, 4 * sizeof(float), 1, s->hash);
    ID3D11DeviceContext_CSSetShaderResources(context, 0, 1, &s->scene.sampled);
    ID3D11DeviceContext_CSSetUnorderedAccessViews(context, 0, 1, &s->measured_view, NULL);
    ID3D11DeviceContext_Dispatch(context, 1, 1, 1);
    ID3D11DeviceContext_CopyResource(context, (ID3D11Resource *)s->exposure, measured);
    ID3D11DeviceContext_CopyResource(context, (ID3D11Resource *)readback, measured);
}

static void hash_screen(game *s)
{
    texture copy =
        texture_create(&s->gpu, "screenshot", WIDTH, HEIGHT, 1, DXGI_FORMAT_B8G8R8A8_UNORM, 0);
    ID3D11DeviceContext_CopyResource(s->gpu.context, copy.resource, s->screen.resource);
    s->hash = hash_staging(&s->gpu, copy.resource, 4 * WIDTH, HEIGHT, s->hash);
    texture_destroy(&copy);
}

static void draw_frame(game *s)
{
    const gpu *g = &s->gpu;
    for (int i = 0; i < s->options.stream; i++)
        stream_facade(s);

    pass_begin(g, L"shadows", NULL, &s->shadow_map);
    draw_town(s, &s->shadow);
    pass_end(g);

    pass_begin(g, L"town", &s->scene, &s->depth);
    ID3D11DeviceContext_PSSetShaderResources(g->context, 1, 1, &s->shadow_map.sampled);
    draw_town(s, &s->lit);
    draw_rain(s);
    pass_end(g);

    pass_begin(g, L"exposure", NULL, NULL);
    measure_exposure(s);
    pass_end(g);

    pass_begin(g, L"tone mapping", &s->screen, NULL);
    shaders_bind(g, &s->tone_map);
    bind_vertices(s, s->box);
    ID3D11DeviceContext_PSSetShaderResources(g->context, 0, 1, &s->scene.sampled);
    ID3D11DeviceContext_DrawIndexed(g->context, 6, 0, 0);
    pass_end(g);

    if (s->frame == s->options.frames - 1)
        hash_screen(s);
    gpu_present(g);
}

static bool parse(char **words, options *o)
{
    for (; *words; words++) {
        int *number = !strcmp(*words, "--frames")   ? &o->frames
                      : !strcmp(*words, "--scale")  ? &o->scale
                      : !strcmp(*words, "--stream") ? &o->stream
                                                    : NULL;
        char rest;
        if (!strcmp(*words, "--markers"))
            o->markers = true;
        else if (!number || !*++words || sscanf(*words, "%d%c", number, &rest) != 1)
            return false;
    }
    return o->frames > 0 && o->scale > 0 && o->stream >= 0;
}

int main(int argc, char **argv)
{
    game s = {.options = {.frames = 20, .scale = 1, .stream = 1}, .hash = 0xCBF29CE484222325};
    if (argc < 1 || !parse(argv + 1, &s.options)) {
        fputs(usage, stderr);
        return 2;
    }
    s.gpu = gpu_open(WIDTH, HEIGHT, s.options.markers);
    load(&s);
    for (; s.frame < s.options.frames; s.frame++)
        draw_frame(&s);
    unload(&s);
    gpu_close(&s.gpu);
    printf("result readback %016llx\n", (unsigned long long)s.hash);
    return 0;
}
