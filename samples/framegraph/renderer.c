#include "samples/framegraph/renderer.h"

#include <math.h>

#include "blur.frag.inc"
#include "bright.frag.inc"
#include "floor.frag.inc"
#include "floor_shadowed_vk12.frag.inc"
#include "knot.frag.inc"
#include "knot.vert.inc"
#include "screen.vert.inc"
#include "sky.frag.inc"
#include "tonemap.frag.inc"

#define HDR_FORMAT VK_FORMAT_R16G16B16A16_SFLOAT
#define CAMERA_STRIDE 256 /* the largest minUniformBufferOffsetAlignment there is */

/* As in shaders/common.glsl. The axes are scaled to the edges of the picture. */
typedef struct camera_uniforms {
    float eye[4], right[4], down[4], forward[4];
    float spin;
} camera_uniforms;

static void bind(const renderer *r, VkCommandBuffer cmd, VkPipeline pipeline, VkDescriptorSet set,
                 const draw_constants *constants)
{
    uint32_t camera_offset = r->frame % FRAMES_IN_FLIGHT * CAMERA_STRIDE;
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, r->layout.handle, 0, 1, &set, 1,
                            &camera_offset);
    vkCmdPushConstants(cmd, r->layout.handle, VK_SHADER_STAGE_ALL_GRAPHICS, 0, sizeof *constants,
                       constants);
}

static void draw_scene(VkCommandBuffer cmd, const void *data)
{
    static const draw_constants constants[DRAW_COUNT] = {
        [DRAW_REFLECTION] = {{0.35f, 0.27f, 0.2f}, .mirror = -1},
        [DRAW_KNOT] = {{1, 0.78f, 0.42f}, .mirror = 1}};
    const renderer *r = data;
    VkBuffer mesh = r->assets.mesh.handle;
    vkCmdBindVertexBuffers(cmd, 0, 1, &mesh, &(VkDeviceSize){offsetof(mesh_data, vertices)});
    vkCmdBindIndexBuffer(cmd, mesh, offsetof(mesh_data, indices), VK_INDEX_TYPE_UINT16);
    for (int draw = 0; draw < DRAW_COUNT; draw++) {
        bind(r, cmd, r->scene_pipelines[draw], r->scene_set, &constants[draw]);
        if (draw == DRAW_SKY || draw == DRAW_FLOOR)
            vkCmdDraw(cmd, 3, 1, 0, 0);
        else
            vkCmdDrawIndexed(cmd, KNOT_RINGS * KNOT_SIDES * 6, 1, 0, 0, 0);
    }
}

static void draw_effect(VkCommandBuffer cmd, const void *data)
{
    const effect *e = data;
    bind(e->owner, cmd, e->pipeline, e->set, &e->constants);
    vkCmdDraw(cmd, 3, 1, 0, 0);
}

static void add_effect(renderer *r, int index, graph_pass pass, shader fragment, float step_x,
                       float step_y)
{
    r->effects[index] =
        (effect){r, &r->graph.passes[r->graph.pass_count], fragment, {{1, 1, 1}, {step_x, step_y}}};
    pass.draw = draw_effect;
    pass.data = &r->effects[index];
    graph_add_pass(&r->graph, pass);
}

/* Every device has one of the two. */
static VkFormat depth_format(const gpu *g)
{
    VkFormatProperties support;
    vkGetPhysicalDeviceFormatProperties(g->physical, VK_FORMAT_D32_SFLOAT_S8_UINT, &support);
    return support.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT
               ? VK_FORMAT_D32_SFLOAT_S8_UINT
               : VK_FORMAT_D24_UNORM_S8_UINT;
}

void renderer_describe(renderer *r, gpu *g, output *out, VkExtent2D size)
{
    *r = (renderer){g, out, .graph = {g}};
    graph *gr = &r->graph;
    VkExtent2D half = {size.width / 2, size.height / 2};
    graph_image *color = graph_add_image(gr, "scene color", HDR_FORMAT, size);
    graph_image *bright = graph_add_image(gr, "bright", HDR_FORMAT, half);
    graph_image *blur = graph_add_image(gr, "blur", HDR_FORMAT, half);
    graph_image *bloom = graph_add_image(gr, "bloom", HDR_FORMAT, half);
    graph_image *streak = graph_add_image(gr, "streak", HDR_FORMAT, half);
    graph_image *depth = graph_add_image(gr, "scene depth", depth_format(g), size);
    depth->own_memory = true;

    graph_add_pass(gr, (graph_pass){"scene", color, depth, .draw = draw_scene, .data = r});
    add_effect(r, EFFECT_BRIGHT, (graph_pass){"bright", bright, .inputs = {color}},
               SHADER(bright_frag), 0, 0);
    add_effect(r, EFFECT_BLUR_X, (graph_pass){"blur x", blur, .inputs = {bright}},
               SHADER(blur_frag), 0.0035f, 0);
    add_effect(r, EFFECT_BLUR_Y, (graph_pass){"blur y", bloom, .inputs = {blur}}, SHADER(blur_frag),
               0, 0.006f);
    add_effect(r, EFFECT_STREAK, (graph_pass){"streak", streak, .inputs = {bloom}},
               SHADER(blur_frag), 0.015f, 0);
    add_effect(r, EFFECT_TONEMAP, (graph_pass){"tonemap", .inputs = {color, bloom, streak}},
               SHADER(tonemap_frag), 0, 0);
}

static void create_descriptor_pool(renderer *r)
{
    const uint32_t sets = 1 + EFFECT_COUNT;
    VkDescriptorPoolSize sizes[] = {
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, sets},
        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, sets * PIPELINE_TEXTURES},
        {VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, sets}};
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = sets,
        .poolSizeCount = COUNT(sizes) - !r->gpu->traces_rays, .pPoolSizes = sizes};
    CHECK(vkCreateDescriptorPool(r->gpu->device, &info, NULL, &r->descriptors));
}

static void create_sampler(renderer *r)
{
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                .magFilter = VK_FILTER_LINEAR,
                                .minFilter = VK_FILTER_LINEAR,
                                .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .maxLod = VK_LOD_CLAMP_NONE};
    CHECK(vkCreateSampler(r->gpu->device, &info, NULL, &r->sampler));
}

/* Unused bindings repeat the first texture: lavapipe 22 crashes on a set that has unwritten ones.
 */
static VkDescriptorSet create_set(const renderer *r, const VkDescriptorImageInfo *used,
                                  uint32_t used_count)
{
    VkDescriptorImageInfo textures[PIPELINE_TEXTURES];
    for (uint32_t i = 0; i < PIPELINE_TEXTURES; i++)
        textures[i] = used[i < used_count ? i : 0];
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                        r->descriptors, 1, &r->layout.set};
    VkDescriptorSet set;
    CHECK(vkAllocateDescriptorSets(r->gpu->device, &info, &set));
    VkDescriptorBufferInfo camera = {r->camera.handle, 0, sizeof(camera_uniforms)};
    VkWriteDescriptorSet writes[] = {
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set, .descriptorCount = 1,
         .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, .pBufferInfo = &camera},
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set, .dstBinding = 1,
         .descriptorCount = PIPELINE_TEXTURES,
         .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .pImageInfo = textures}};
    vkUpdateDescriptorSets(r->gpu->device, COUNT(writes), writes, 0, NULL);
    return set;
}

static void build_scene(renderer *r)
{
    pipeline_params draws[DRAW_COUNT] = {
        [DRAW_SKY] = {SHADER(screen_vert), SHADER(sky_frag)},
        [DRAW_FLOOR] = {SHADER(screen_vert), SHADER(floor_frag), .stencil = STENCIL_MARK},
        [DRAW_REFLECTION] = {SHADER(knot_vert), SHADER(knot_frag), true, STENCIL_WHERE_MARKED},
        [DRAW_KNOT] = {SHADER(knot_vert), SHADER(knot_frag), true}};
    if (r->gpu->traces_rays)
        draws[DRAW_FLOOR].fragment = SHADER(floor_shadowed_vk12_frag);
    const graph_pass *pass = &r->graph.passes[0];
    for (int draw = 0; draw < DRAW_COUNT; draw++) {
        draws[draw].color_format = pass->color->image.format;
        draws[draw].depth_format = pass->depth->image.format;
        r->scene_pipelines[draw] = pipeline_create(r->gpu, &r->layout, &draws[draw]);
    }
    VkDescriptorImageInfo sky = {r->sampler, r->assets.sky.view, use_sampled.layout};
    r->scene_set = create_set(r, &sky, 1);
    if (r->gpu->traces_rays)
        shadows_write_descriptor(&r->shadows, r->gpu, r->scene_set, PIPELINE_STRUCTURE_BINDING);
}

static void build_effect(const renderer *r, effect *e)
{
    const gpu_image *target = e->pass->color ? &e->pass->color->image : &r->output->images[0];
    pipeline_params params = {SHADER(screen_vert), e->fragment, .color_format = target->format};
    e->pipeline = pipeline_create(r->gpu, &r->layout, &params);

    VkDescriptorImageInfo textures[GRAPH_MAX_INPUTS] = {0};
    uint32_t count = 0;
    for (; count < GRAPH_MAX_INPUTS && e->pass->inputs[count]; count++) {
        const graph_image *input = e->pass->inputs[count];
        textures[count] =
            (VkDescriptorImageInfo){r->sampler, input->image.view, input->sampling.layout};
    }
    e->set = create_set(r, textures, count);
}

void renderer_build(renderer *r)
{
    const gpu *g = r->gpu;
    graph_build(&r->graph);
    assets_create(&r->assets, g);
    if (g->traces_rays)
        shadows_create(&r->shadows, g, FRAMES_IN_FLIGHT);
    r->camera = gpu_buffer_create(g, "camera", FRAMES_IN_FLIGHT * CAMERA_STRIDE,
                                  VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, true);
    r->layout = pipeline_layout_create(g, sizeof(draw_constants));
    create_sampler(r);
    create_descriptor_pool(r);
    build_scene(r);
    for (int i = 0; i < EFFECT_COUNT; i++)
        build_effect(r, &r->effects[i]);
    for (frame_slot *slot = r->slots; slot < r->slots + FRAMES_IN_FLIGHT; slot++) {
        *slot = (frame_slot){gpu_command_buffer(g, &g->graphics), gpu_semaphore(g)};
        VkFenceCreateInfo fence = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                   .flags = VK_FENCE_CREATE_SIGNALED_BIT};
        CHECK(vkCreateFence(g->device, &fence, NULL, &slot->finished));
    }
}

void renderer_destroy(renderer *r)
{
    VkDevice device = r->gpu->device;
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++) {
        vkDestroyFence(device, r->slots[i].finished, NULL);
        vkDestroySemaphore(device, r->slots[i].acquired, NULL);
    }
    for (int i = 0; i < EFFECT_COUNT; i++)
        vkDestroyPipeline(device, r->effects[i].pipeline, NULL);
    for (int i = 0; i < DRAW_COUNT; i++)
        vkDestroyPipeline(device, r->scene_pipelines[i], NULL);
    vkDestroyDescriptorPool(device, r->descriptors, NULL);
    vkDestroySampler(device, r->sampler, NULL);
    pipeline_layout_destroy(r->gpu, &r->layout);
    gpu_buffer_destroy(r->gpu, &r->camera);
    if (r->gpu->traces_rays)
        shadows_destroy(&r->shadows, r->gpu);
    assets_destroy(&r->assets, r->gpu);
    graph_destroy(&r->graph);
}

/* Circles the knot, and looks a little down on it. */
static camera_uniforms camera_at(uint32_t frame, VkExtent2D size)
{
    const float distance = 4.4f, half_height = 0.42f, sin_pitch = 0.14f, cos_pitch = 0.99f;
    float half_width = half_height * size.width / size.height;
    float s = sinf(0.2f + 0.004f * frame), c = cosf(0.2f + 0.004f * frame);
    return (camera_uniforms){.eye = {distance * s, 1.35f, distance * c},
                             .right = {half_width * c, 0, -half_width * s},
                             .down = {half_height * sin_pitch * s, -half_height * cos_pitch,
                                      half_height * sin_pitch * c},
                             .forward = {-cos_pitch * s, -sin_pitch, -cos_pitch * c},
                             .spin = 0.02f * frame};
}

VkCommandBuffer renderer_begin_frame(renderer *r)
{
    uint32_t index = r->frame % FRAMES_IN_FLIGHT;
    const frame_slot *slot = &r->slots[index];
    CHECK(vkWaitForFences(r->gpu->device, 1, &slot->finished, VK_TRUE, UINT64_MAX));
    CHECK(vkResetFences(r->gpu->device, 1, &slot->finished));
    camera_uniforms *camera = (void *)((char *)r->camera.mapped + index * CAMERA_STRIDE);
    camera_uniforms now = *camera = camera_at(r->frame, r->output->images[0].size);
    gpu_begin(slot->cmd);
    if (r->gpu->traces_rays)
        shadows_record(&r->shadows, r->gpu, slot->cmd, index, now.spin);
    return slot->cmd;
}

void renderer_end_frame(renderer *r)
{
    const frame_slot *slot = &r->slots[r->frame % FRAMES_IN_FLIGHT];
    const gpu_image *target = output_acquire(r->output, slot->acquired);
    graph_record(&r->graph, slot->cmd, target, r->output->final_use);
    output_submit(r->output, slot->cmd, slot->acquired, slot->finished);
    r->frame++;
}
