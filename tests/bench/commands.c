/* Records frames as a game does: streaming copies, then passes over the objects that are in view.
 * Which are in view, their uniform offsets and their positions change with every frame. */
#include "tests/bench/workload.h"

#include <pthread.h>
#include <stdio.h>

#include "object.frag.inc"
#include "object.vert.inc"

enum {
    OBJECTS = 480,
    PASSES = 8,
    COPIES = 120,
    MESHES = 64,
    MATERIALS = 48,
    PIPELINES = 6,
    MESH_SIZE = 1 << 16,
    RING_SIZE = 1 << 20,
};

static struct {
#define MEMBER(name) PFN_##name name;
    WORKLOAD_COMMANDS(MEMBER)
} vk;

static struct {
    kit *k;
    kit_buffer *meshes[MESHES], *ring;
    kit_image *targets[PASSES];
    VkImageView views[PASSES];
    kit_pipeline *pipelines[PIPELINES];
    VkDescriptorSet materials[MATERIALS];
    uint32_t frames, threads;
    pthread_mutex_t queue_lock;
} scene = {.queue_lock = PTHREAD_MUTEX_INITIALIZER};

typedef struct worker {
    _Alignas(64) uint64_t calls;
    VkCommandBuffer cmd;
    VkFence fence;
    uint32_t frame, ring_offset;
} worker;

#define CMD(w, name, ...) ((w)->calls++, vk.name((w)->cmd, __VA_ARGS__))

static uint32_t take_from_ring(worker *w, uint32_t size)
{
    if (w->ring_offset + size > RING_SIZE)
        w->ring_offset = 0;
    w->ring_offset += size;
    return w->ring_offset - size;
}

static void stream_meshes(worker *w)
{
    for (uint32_t i = 0; i < COPIES; i++) {
        uint64_t random = mix(w->frame * COPIES + i);
        VkBuffer mesh = scene.meshes[random % MESHES]->handle;
        uint32_t size = 256u << (random >> 8) % 4;
        VkBufferCopy region = {take_from_ring(w, size), (random >> 16) % 32 * 2048, size};
        CMD(w, vkCmdCopyBuffer, scene.ring->handle, mesh, 1, &region);
        VkBufferMemoryBarrier barrier = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                         NULL,
                                         VK_ACCESS_TRANSFER_WRITE_BIT,
                                         VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT,
                                         VK_QUEUE_FAMILY_IGNORED,
                                         VK_QUEUE_FAMILY_IGNORED,
                                         mesh,
                                         region.dstOffset,
                                         size};
        CMD(w, vkCmdPipelineBarrier, VK_PIPELINE_STAGE_TRANSFER_BIT,
            VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 1, &barrier, 0, NULL);
    }
}

static void transition(worker *w, const kit_image *image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    NULL,
                                    VK_ACCESS_MEMORY_WRITE_BIT,
                                    VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                    from,
                                    to,
                                    VK_QUEUE_FAMILY_IGNORED,
                                    VK_QUEUE_FAMILY_IGNORED,
                                    image->handle,
                                    image->all};
    CMD(w, vkCmdPipelineBarrier, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

static void draw_object(worker *w, uint32_t object, uint32_t pass)
{
    uint64_t traits = mix(object + 1);
    const kit_pipeline *pipeline = scene.pipelines[(pass + object / 20) % PIPELINES];
    VkBuffer mesh = scene.meshes[traits % MESHES]->handle;
    uint32_t uniforms = take_from_ring(w, 256);
    float position[4] = {(float)(traits >> 8 & 1023) + (float)w->frame * 0.0167f,
                         (float)(traits >> 18 & 63),
                         (float)(traits >> 24 & 1023) - (float)w->frame * 0.0041f, 1};
    if (object % 5 == 0 || object % (OBJECTS / PASSES) == 0)
        CMD(w, vkCmdBindPipeline, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline->handle);
    CMD(w, vkCmdSetScissor, 0, 1,
        &(VkRect2D){{(int32_t)((traits >> 34) + w->frame / 4) % 128, 0}, {128, 256}});
    CMD(w, vkCmdBindDescriptorSets, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline->layout, 0, 1,
        &scene.materials[(traits >> 44) % MATERIALS], 1, &uniforms);
    CMD(w, vkCmdBindVertexBuffers, 0, 1, &mesh, &(VkDeviceSize){(traits >> 52) % 16 * 1024});
    CMD(w, vkCmdBindIndexBuffer, mesh, MESH_SIZE / 2, VK_INDEX_TYPE_UINT16);
    CMD(w, vkCmdPushConstants, pipeline->layout, VK_SHADER_STAGE_ALL, 0, sizeof position, position);
    CMD(w, vkCmdDrawIndexed, 3 * (1 + (traits >> 56)), 1, (traits >> 40) % 16 * 96, 0, object);
}

static void draw_pass(worker *w, uint32_t pass)
{
    const VkImageLayout drawing = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    transition(w, scene.targets[pass], VK_IMAGE_LAYOUT_UNDEFINED, drawing);
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = scene.views[pass], .imageLayout = drawing,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    CMD(w, vkCmdBeginRendering,
        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {256, 256},
                           .layerCount = 1, .colorAttachmentCount = 1,
                           .pColorAttachments = &color});
    CMD(w, vkCmdSetViewport, 0, 1, &(VkViewport){0, 0, 256 - (float)(w->frame % 32), 256, 0, 1});
    for (uint32_t i = 0; i < OBJECTS / PASSES; i++) {
        uint32_t object = pass * (OBJECTS / PASSES) + i;
        /* Each object is out of view a quarter of the time, for some frames on end. */
        if (!i || mix(object * 4096 + (w->frame + object) / 16) % 4)
            draw_object(w, object, pass);
    }
    w->calls++;
    vk.vkCmdEndRendering(w->cmd);
    transition(w, scene.targets[pass], drawing, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
}

static void *record_frames(void *context)
{
    worker *w = context;
    for (; w->frame < scene.frames; w->frame += scene.threads) {
        KIT_CHECK(vkBeginCommandBuffer(
            w->cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
        stream_meshes(w);
        for (uint32_t pass = 0; pass < PASSES; pass++)
            draw_pass(w, pass);
        KIT_CHECK(vkEndCommandBuffer(w->cmd));
        pthread_mutex_lock(&scene.queue_lock);
        kit_submit(scene.k->graphics, &(kit_submit_params){w->cmd, .fence = w->fence});
        pthread_mutex_unlock(&scene.queue_lock);
        kit_wait(scene.k, w->fence);
        KIT_CHECK(vkResetFences(scene.k->device, 1, &w->fence));
    }
    return NULL;
}

static void create_scene(kit *k)
{
    const VkBufferUsageFlags geometry =
        VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT;
    for (int i = 0; i < MESHES; i++)
        scene.meshes[i] =
            kit_buffer_create(k, &(kit_buffer_params){NULL, MESH_SIZE, .usage = geometry});
    scene.ring = kit_buffer_create(
        k, &(kit_buffer_params){"ring", RING_SIZE, .usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT});
    for (int i = 0; i < PASSES; i++) {
        scene.targets[i] =
            kit_image_create(k, &(kit_image_params){NULL, 256, 256,
                                                    .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                             VK_IMAGE_USAGE_SAMPLED_BIT});
        scene.views[i] = kit_view(k, scene.targets[i], NULL);
    }
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        NULL,
        0,
        1,
        &(VkVertexInputBindingDescription){.stride = 16},
        1,
        &(VkVertexInputAttributeDescription){.format = VK_FORMAT_R32G32B32A32_SFLOAT}};
    kit_pipeline_params params = {.vertex = KIT_SHADER(object_vert),
                                  .fragment = KIT_SHADER(object_frag),
                                  .binding_count = 1,
                                  .bindings = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC},
                                  .color_format = VK_FORMAT_R8G8B8A8_UNORM,
                                  .vertex_input = &input};
    for (int i = 0; i < PIPELINES; i++)
        scene.pipelines[i] = kit_pipeline_create(k, &params);
    for (int i = 0; i < MATERIALS; i++)
        scene.materials[i] = kit_set(k, scene.pipelines[0], &(kit_descriptor){scene.ring, 0, 256});
}

void run_commands(uint32_t size, uint32_t threads)
{
    kit *k = scene.k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
#define LOAD(name) vk.name = (PFN_##name)vkGetDeviceProcAddr(k->device, #name);
    WORKLOAD_COMMANDS(LOAD)
    create_scene(k);
    scene.frames = size;
    scene.threads = threads;
    worker workers[2] = {{.frame = 0}, {.frame = 1}};
    for (int i = 0; i < 2; i++) {
        workers[i].cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
        workers[i].fence = kit_fence(k);
    }

    double start = seconds_now();
    pthread_t second;
    if (threads == 2)
        KIT_ASSERT(!pthread_create(&second, NULL, record_frames, &workers[1]));
    record_frames(&workers[0]);
    if (threads == 2)
        pthread_join(second, NULL);
    printf("seconds %f\ncount %.0f\n", seconds_now() - start,
           (double)(workers[0].calls + workers[1].calls));
    kit_close(k);
}
