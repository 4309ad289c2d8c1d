#include "samples/framegraph/variants.h"

#include <pthread.h>
#include <string.h>

typedef struct scope {
    renderer *r;
    graph *graph;
    VkCommandBuffer cmd;
} scope;

typedef struct image_job {
    const gpu *gpu;
    gpu_image *image;
    pthread_t thread;
} image_job;

static void *run_image_job(void *data)
{
    const image_job *job = data;
    gpu_image_create_unbound(job->gpu, job->image);
    return NULL;
}

static void create_on_threads(scope s)
{
    image_job jobs[GRAPH_MAX_IMAGES];
    for (uint32_t i = 0; i < s.graph->image_count; i++) {
        jobs[i] = (image_job){s.r->gpu, &s.graph->images[i].image};
        if (pthread_create(&jobs[i].thread, NULL, run_image_job, &jobs[i]) != 0)
            fail("a thread cannot be started");
    }
    for (uint32_t i = 0; i < s.graph->image_count; i++)
        pthread_join(jobs[i].thread, NULL);
}

static void create_in_reverse(scope s)
{
    for (uint32_t i = s.graph->image_count; i-- > 0;)
        if (!s.graph->images[i].image.handle)
            gpu_image_create_unbound(s.r->gpu, &s.graph->images[i].image);
}

static void fill_top_down(scope s)
{
    s.graph->top_down = true;
}

/* Takes one image and never gives it back, so that the frames get the others. */
static void skip_an_image(scope s)
{
    output *out = s.r->output;
    if (!out->swapchain) {
        out->current++;
        return;
    }
    VkDevice device = s.r->gpu->device;
    VkFence fence = s.r->slots[0].finished;
    CHECK(vkResetFences(device, 1, &fence));
    CHECK(vkAcquireNextImageKHR(device, out->swapchain, UINT64_MAX, VK_NULL_HANDLE, fence,
                                &out->current));
}

static void omit_names(scope s)
{
    s.r->gpu->omit_names = true;
}

static gpu_image extra_image = {"extra",
                                VK_FORMAT_R8G8B8A8_UNORM,
                                {16, 16},
                                VK_IMAGE_USAGE_SAMPLED_BIT,
                                {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};

static void create_extra_image(scope s)
{
    gpu_image_create(s.r->gpu, &extra_image);
}

static void destroy_extra_image(scope s)
{
    gpu_image_destroy(s.r->gpu, &extra_image);
}

static void resize(scope s)
{
    graph_find_image(s.graph, "bloom")->image.size.width /= 2;
}

static void reformat(scope s)
{
    graph_find_image(s.graph, "bloom")->image.format = VK_FORMAT_R8G8B8A8_UNORM;
}

static void sample_in_general(scope s)
{
    graph_find_image(s.graph, "bright")->sampling.layout = VK_IMAGE_LAYOUT_GENERAL;
}

static void transition_a_face(scope s)
{
    VkImageSubresourceRange face = {VK_IMAGE_ASPECT_COLOR_BIT, 2, 1, 3, 1};
    gpu_label_begin(s.r->gpu, s.cmd, "probe");
    gpu_transition(s.cmd, s.r->assets.sky.handle, face, use_sampled, use_copy_source);
    gpu_transition(s.cmd, s.r->assets.sky.handle, face, use_copy_source, use_sampled);
    gpu_label_end(s.r->gpu, s.cmd);
}

static void mesh_barrier(scope s, uint32_t from_family, uint32_t to_family)
{
    VkBufferMemoryBarrier2 barrier = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2,
                                      .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                      .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                      .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT,
                                      .srcQueueFamilyIndex = from_family,
                                      .dstQueueFamilyIndex = to_family,
                                      .buffer = s.r->assets.mesh.handle,
                                      .size = VK_WHOLE_SIZE};
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .bufferMemoryBarrierCount = 1,
                                   .pBufferMemoryBarriers = &barrier};
    gpu_label_begin(s.r->gpu, s.cmd, "skinning");
    vkCmdPipelineBarrier2(s.cmd, &dependency);
    gpu_label_end(s.r->gpu, s.cmd);
}

static void add_a_barrier(scope s)
{
    mesh_barrier(s, VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED);
}

/* The external family, because every device has it. */
static void lend_the_mesh(scope s)
{
    mesh_barrier(s, s.r->gpu->graphics.family, VK_QUEUE_FAMILY_EXTERNAL);
    mesh_barrier(s, VK_QUEUE_FAMILY_EXTERNAL, s.r->gpu->graphics.family);
}

static void share_depth(scope s)
{
    graph_find_image(s.graph, "scene depth")->own_memory = false;
}

static void waste_memory(scope s)
{
    s.graph->spare_bytes = 64 << 20;
}

static void leak_a_buffer(scope s)
{
    gpu_buffer_create(s.r->gpu, "particles", 4096, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, false);
}

static void discard_bright(scope s)
{
    graph_find_image(s.graph, "bright")->discarded = true;
}

static void tint_the_blur(scope s)
{
    s.r->effects[EFFECT_BLUR_Y].constants.tint[2] = 4;
}

/* Those that create the graph's images come last, when the description is final. */
static const struct {
    const char *name, *meaning;
    void (*at[MOMENT_COUNT])(scope s);
} variants[] = {
    {"extra-image",
     "adds the image \"extra\"",
     {[AFTER_BUILDING] = create_extra_image, [BEFORE_EXIT] = destroy_extra_image}},
    {"resized", "halves the width of \"bloom\"", {resize}},
    {"reformatted", "gives \"bloom\" 8 bits a channel", {reformat}},
    {"other-layout", "samples \"bright\" in GENERAL", {sample_in_general}},
    {"extra-transitions",
     "takes mip 2, layer 3 of \"sky\" to TRANSFER_SRC_OPTIMAL and back",
     {[IN_EACH_FRAME] = transition_a_face}},
    {"extra-barriers", "adds a barrier on \"mesh\"", {[IN_EACH_FRAME] = add_a_barrier}},
    {"new-alias", "lets \"scene depth\" share with \"bright\" and \"bloom\"", {share_depth}},
    {"ownership-transfer",
     "releases \"mesh\" to an external queue, and acquires it again",
     {[IN_EACH_FRAME] = lend_the_mesh}},
    {"more-memory", "allocates 64 MiB more for the same images", {waste_memory}},
    {"leak", "leaks a buffer \"particles\" in each frame", {[IN_EACH_FRAME] = leak_a_buffer}},
    {"finding", "does not store \"bright\", which the next pass reads", {discard_bright}},
    {"layout-bug",
     "has \"bright\" in GENERAL, unknown to its descriptor",
     {[AFTER_BUILDING] = sample_in_general}},
    {"tint", "changes only the pixels, from the pass \"blur y\" on", {tint_the_blur}},
    {"unnamed", "gives no debug names", {omit_names}},
    {"offsets", "harmless: binds the images at other offsets", {fill_top_down}},
    {"swapchain-order",
     "harmless: draws into other output images",
     {[AFTER_BUILDING] = skip_an_image}},
    {"threads", "harmless: creates each image on a thread", {create_on_threads}},
    {"creation-order", "harmless: creates the images in reverse", {create_in_reverse}},
};

static variant_set find(const char *name, size_t length)
{
    for (size_t i = 0; i < COUNT(variants); i++)
        if (strlen(variants[i].name) == length && memcmp(variants[i].name, name, length) == 0)
            return 1u << i;
    return 0;
}

bool variants_parse(const char *list, variant_set *set)
{
    do {
        size_t length = strcspn(list, ",");
        variant_set found = find(list, length);
        if (!found)
            return false;
        *set |= found;
        list += length;
    } while (*list++);
    return true;
}

void variants_print(FILE *file)
{
    for (size_t i = 0; i < COUNT(variants); i++)
        fprintf(file, "  %-20s%s\n", variants[i].name, variants[i].meaning);
}

void variants_apply(variant_set set, variant_moment moment, renderer *r, VkCommandBuffer cmd)
{
    for (size_t i = 0; i < COUNT(variants); i++)
        if (set >> i & 1 && variants[i].at[moment])
            variants[i].at[moment]((scope){r, &r->graph, cmd});
}
