#include "samples/framegraph/assets.h"

#include <math.h>
#include <stddef.h>

#define SKY_MIPS 8
#define SKY_SIZE (1 << (SKY_MIPS - 1))
#define TURN 6.2831853f

typedef struct staging_data {
    uint8_t sky[6][SKY_SIZE][SKY_SIZE][4];
    mesh_data mesh;
} staging_data;

static vec3 blend(vec3 a, float weight_a, vec3 b, float weight_b)
{
    return (vec3){a.x * weight_a + b.x * weight_b, a.y * weight_a + b.y * weight_b,
                  a.z * weight_a + b.z * weight_b};
}

static vec3 mix(vec3 a, vec3 b, float share)
{
    share = fminf(fmaxf(share, 0), 1);
    return blend(a, 1 - share, b, share);
}

static float dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static vec3 cross(vec3 a, vec3 b)
{
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static vec3 unit(vec3 v)
{
    return blend(v, 1 / sqrtf(dot(v, v)), v, 0);
}

/* A sunset. Alpha says how far the texel outshines white. */
static void paint_sky(vec3 toward, uint8_t texel[4])
{
    const vec3 sun = unit((vec3){-0.62f, 0.11f, -0.78f});
    const vec3 zenith = {0.08f, 0.15f, 0.36f}, sea = {0.05f, 0.08f, 0.17f};
    float sunward = dot(toward, sun);
    vec3 horizon = mix((vec3){0.72f, 0.5f, 0.62f}, (vec3){1, 0.62f, 0.32f}, sunward * 0.7f + 0.4f);
    vec3 color = toward.y > 0 ? mix(horizon, zenith, 1.25f * powf(toward.y, 0.6f))
                              : mix(horizon, sea, 1.7f * powf(-toward.y, 0.45f));
    float cloud = sinf(26 * toward.y + 2 * sinf(5 * toward.x)) * sinf(4 * toward.z + 9 * toward.y);
    color = mix(color, (vec3){1, 0.78f, 0.7f}, cloud * fmaxf(toward.y, 0) * (1 - toward.y) * 1.8f);
    color = mix(color, (vec3){1, 0.9f, 0.7f}, expf(50 * (sunward - 1)));
    texel[0] = 255 * color.x;
    texel[1] = 255 * color.y;
    texel[2] = 255 * color.z;
    texel[3] = 255 * expf(900 * (sunward - 1));
}

static void make_sky(staging_data *data)
{
    for (int y = 0; y < SKY_SIZE; y++) {
        for (int x = 0; x < SKY_SIZE; x++) {
            float s = (2 * x + 1.0f) / SKY_SIZE - 1, t = (2 * y + 1.0f) / SKY_SIZE - 1;
            const vec3 faces[6] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t},
                                   {s, -1, -t}, {s, -t, 1},  {-s, -t, -1}};
            for (int face = 0; face < 6; face++)
                paint_sky(unit(faces[face]), data->sky[face][y][x]);
        }
    }
}

static vec3 trefoil(float angle)
{
    float radius = 0.62f + 0.28f * cosf(3 * angle);
    return (vec3){radius * sinf(2 * angle), radius * cosf(2 * angle), 0.3f * sinf(3 * angle)};
}

void assets_make_mesh(mesh_data *mesh)
{
    static const int corners[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    uint16_t *index = mesh->indices;
    for (int ring = 0; ring < KNOT_RINGS; ring++) {
        float angle = TURN * ring / KNOT_RINGS;
        vec3 center = trefoil(angle);
        vec3 along = unit(blend(trefoil(angle + 0.01f), 1, center, -1));
        vec3 across = unit(cross(along, (vec3){0, 0, 1})), up = cross(along, across);
        for (int side = 0; side < KNOT_SIDES; side++) {
            float around = TURN * side / KNOT_SIDES;
            vec3 normal = blend(across, cosf(around), up, sinf(around));
            mesh->vertices[ring * KNOT_SIDES + side] =
                (mesh_vertex){blend(center, 1, normal, 0.17f), normal};
            for (int i = 0; i < 6; i++)
                *index++ = (ring + corners[i][0]) % KNOT_RINGS * KNOT_SIDES +
                           (side + corners[i][1]) % KNOT_SIDES;
        }
    }
}

static VkImageSubresourceRange sky_mip(uint32_t mip)
{
    return (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, mip, 1, 0, 6};
}

/* Passes both assets from the transfer queue to the graphics queue. Between two families, the
 * same barrier is recorded twice: as the release, and as the acquire. */
static void hand_over(const assets *a, const gpu *g, VkCommandBuffer cmd)
{
    VkImageMemoryBarrier2 sky =
        gpu_image_barrier(a->sky.handle, sky_mip(0), use_copy_target, use_copy_source);
    VkBufferMemoryBarrier2 mesh = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2,
                                   .srcStageMask = use_copy_target.stages,
                                   .srcAccessMask = use_copy_target.access,
                                   .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                   .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT,
                                   .buffer = a->mesh.handle,
                                   .size = VK_WHOLE_SIZE};
    sky.srcQueueFamilyIndex = mesh.srcQueueFamilyIndex = g->transfer.family;
    sky.dstQueueFamilyIndex = mesh.dstQueueFamilyIndex = g->graphics.family;
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .bufferMemoryBarrierCount = 1,
                                   .pBufferMemoryBarriers = &mesh, .imageMemoryBarrierCount = 1,
                                   .pImageMemoryBarriers = &sky};
    vkCmdPipelineBarrier2(cmd, &dependency);
}

static VkCommandBuffer record_upload(const assets *a, const gpu *g, VkBuffer staging)
{
    VkCommandBuffer cmd = gpu_command_buffer(g, &g->transfer);
    gpu_begin(cmd);
    gpu_label_begin(g, cmd, "upload");
    gpu_transition(cmd, a->sky.handle, sky_mip(0), use_nothing, use_copy_target);
    VkBufferImageCopy faces = {offsetof(staging_data, sky),
                               .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 6},
                               .imageExtent = {SKY_SIZE, SKY_SIZE, 1}};
    vkCmdCopyBufferToImage(cmd, staging, a->sky.handle, use_copy_target.layout, 1, &faces);
    VkBufferCopy mesh = {offsetof(staging_data, mesh), 0, sizeof(mesh_data)};
    vkCmdCopyBuffer(cmd, staging, a->mesh.handle, 1, &mesh);
    hand_over(a, g, cmd);
    gpu_label_end(g, cmd);
    return cmd;
}

static VkCommandBuffer record_mips(const assets *a, const gpu *g)
{
    VkImage sky = a->sky.handle;
    VkCommandBuffer cmd = gpu_command_buffer(g, &g->graphics);
    gpu_begin(cmd);
    gpu_label_begin(g, cmd, "sky mips");
    if (g->transfer.family != g->graphics.family)
        hand_over(a, g, cmd);
    for (uint32_t mip = 1; mip < SKY_MIPS; mip++) {
        int32_t size = SKY_SIZE >> mip;
        VkImageBlit halve = {{VK_IMAGE_ASPECT_COLOR_BIT, mip - 1, 0, 6},
                             {{0}, {2 * size, 2 * size, 1}},
                             {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, 6},
                             {{0}, {size, size, 1}}};
        gpu_transition(cmd, sky, sky_mip(mip), use_nothing, use_copy_target);
        vkCmdBlitImage(cmd, sky, use_copy_source.layout, sky, use_copy_target.layout, 1, &halve,
                       VK_FILTER_LINEAR);
        gpu_transition(cmd, sky, sky_mip(mip - 1), use_copy_source, use_sampled);
        gpu_transition(cmd, sky, sky_mip(mip), use_copy_target,
                       mip + 1 < SKY_MIPS ? use_copy_source : use_sampled);
    }
    gpu_label_end(g, cmd);
    return cmd;
}

void assets_create(assets *a, const gpu *g)
{
    a->sky = (gpu_image){"sky",
                         VK_FORMAT_R8G8B8A8_UNORM,
                         {SKY_SIZE, SKY_SIZE},
                         VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                             VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                         COLOR_RANGE(SKY_MIPS, 6)};
    gpu_image_create(g, &a->sky);
    a->mesh =
        gpu_buffer_create(g, "mesh", sizeof(mesh_data),
                          VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                              VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                          false);
    gpu_buffer staging = gpu_buffer_create(g, "staging", sizeof(staging_data),
                                           VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true);
    staging_data *data = staging.mapped;
    make_sky(data);
    assets_make_mesh(&data->mesh);

    VkSemaphore uploaded = gpu_semaphore(g);
    gpu_submit(&g->transfer, record_upload(a, g, staging.handle), VK_NULL_HANDLE, uploaded,
               VK_NULL_HANDLE);
    gpu_submit(&g->graphics, record_mips(a, g), uploaded, VK_NULL_HANDLE, VK_NULL_HANDLE);
    CHECK(vkDeviceWaitIdle(g->device));
    vkDestroySemaphore(g->device, uploaded, NULL);
    gpu_buffer_destroy(g, &staging);
}

void assets_destroy(assets *a, const gpu *g)
{
    gpu_buffer_destroy(g, &a->mesh);
    gpu_image_destroy(g, &a->sky);
}
