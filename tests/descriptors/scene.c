#include "tests/descriptors/scene.h"

#include "gather.comp.inc"

#include <stdio.h>
#include <string.h>

#define ADDRESSED VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT

enum {
    ROWS = 4,
    WORDS = 5,
    IMAGES = 6,
    LAST = MANY - 1,
};

const kit_shader gather_shader = {gather_comp, sizeof gather_comp};
const VkSamplerCreateInfo nearest_sampler = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
const VkDescriptorType slot_types[] = {
    VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,         VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
    VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
    VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,          VK_DESCRIPTOR_TYPE_SAMPLER,
};

typedef struct scene {
    const method *how;
    kit *k;
    kit_buffer *results, *mapped, *local;
    kit_image *images[IMAGES]; /* each holds 100 plus its index */
    uint32_t expected[ROWS][WORDS];
} scene;

VkDeviceAddress address_of(const kit *k, const kit_buffer *buffer)
{
    return vkGetBufferDeviceAddress(
        k->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                .buffer = buffer->handle});
}

static kit_buffer *number_buffer(kit *k, const char *name, VkBufferUsageFlags usage, uint32_t value)
{
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){name, 64, KIT_HOST, usage | ADDRESSED});
    memset(buffer->mapped, 0, buffer->size);
    *(uint32_t *)buffer->mapped = value;
    return buffer;
}

static void make_images(scene *s)
{
    static const char *const names[IMAGES] = {"first", "second", "third", "fourth", "late", "idle"};
    VkCommandBuffer cmd = kit_begin(s->k, s->k->graphics);
    for (uint32_t i = 0; i < IMAGES; i++) {
        kit_image *image = s->images[i] =
            kit_image_create(s->k, &(kit_image_params){names[i], 2, 2, VK_FORMAT_R32_UINT,
                                                       VK_IMAGE_USAGE_SAMPLED_BIT});
        kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
        vkCmdClearColorImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL,
                             &(VkClearColorValue){.uint32 = {100 + i}}, 1, &image->all);
        kit_transition(cmd, image, VK_IMAGE_LAYOUT_GENERAL,
                       VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    }
    vkCmdFillBuffer(cmd, s->results->handle, 0, VK_WHOLE_SIZE, 0);
    kit_barrier(cmd);
    kit_run(s->k, s->k->graphics, cmd);
}

static void copy_pieces(const scene *s, const piece pieces[2])
{
    for (int i = 0; i < 2; i++)
        memcpy((uint8_t *)s->mapped->mapped + pieces[i].offset, pieces[i].bytes, pieces[i].size);
}

static void put(const scene *s, slot at, uint32_t element, subject what)
{
    piece pieces[2] = {0};
    s->how->describe(at, element, what, pieces);
    copy_pieces(s, pieces);
}

static void transfer(const scene *s, VkCommandBuffer cmd, slot at, uint32_t element, int image)
{
    piece pieces[2] = {0};
    s->how->describe(at, element, (subject){.image = s->images[image]}, pieces);
    kit_barrier(cmd);
    for (int i = 0; i < 2 && pieces[i].size; i++)
        vkCmdUpdateBuffer(cmd, s->local->handle, pieces[i].offset, pieces[i].size, pieces[i].bytes);
    kit_barrier(cmd);
}

static void gather(const scene *s, VkCommandBuffer cmd, uint32_t row, uint32_t element)
{
    s->how->push(cmd, row, element);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_barrier(cmd);
}

static VkCommandBuffer begin_bound(const scene *s, const kit_buffer *descriptors)
{
    VkCommandBuffer cmd = kit_begin(s->k, s->k->graphics);
    s->how->bind(cmd, descriptors);
    return cmd;
}

static void expect(scene *s, uint32_t row, const uint32_t words[WORDS])
{
    memcpy(s->expected[row], words, sizeof s->expected[row]);
}
#define EXPECT(s, row, ...) expect(s, row, (const uint32_t[]){__VA_ARGS__})

static void submit_and_check(const scene *s, const VkCommandBuffer *cmds, uint32_t count)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = count,
                         .pCommandBuffers = cmds};
    VkFence fence = kit_fence(s->k);
    KIT_CHECK(vkQueueSubmit(s->k->graphics.handle, 1, &info, fence));
    kit_wait(s->k, fence);
    kit_expect_buffer(s->k, s->results, s->expected, sizeof s->expected);
}

static void replace_in_order(scene *s)
{
    VkCommandBuffer cmds[3] = {begin_bound(s, s->local)};
    gather(s, cmds[0], 0, LAST);
    transfer(s, cmds[0], TEXTURES, 0, 3);
    transfer(s, cmds[0], MANY_IMAGES, LAST, 0);
    gather(s, cmds[0], 1, LAST);
    KIT_CHECK(vkEndCommandBuffer(cmds[0]));
    EXPECT(s, 0, 7, 100, 102, 9, 104);
    EXPECT(s, 1, 7, 103, 102, 9, 100);
    submit_and_check(s, cmds, 1);

    gather(s, cmds[0] = begin_bound(s, s->local), 2, LAST);
    transfer(s, cmds[1] = kit_begin(s->k, s->k->graphics), MANY_IMAGES, LAST, 1);
    gather(s, cmds[2] = begin_bound(s, s->local), 3, LAST);
    for (int i = 0; i < 3; i++)
        KIT_CHECK(vkEndCommandBuffer(cmds[i]));
    EXPECT(s, 2, 7, 103, 102, 9, 100);
    EXPECT(s, 3, 7, 103, 102, 9, 101);
    submit_and_check(s, cmds, 3);
}

void run_scene(const method *how, bool in_order)
{
    kit *k = how->k;
    scene s = {how, k};
    s.results =
        kit_buffer_create(k, &(kit_buffer_params){"results", sizeof s.expected, KIT_HOST,
                                                  VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | ADDRESSED});
    s.mapped = kit_buffer_create(
        k, &(kit_buffer_params){"descriptors", how->size, KIT_HOST, how->usage | ADDRESSED});
    s.local = kit_buffer_create(
        k, &(kit_buffer_params){"copied", how->size, KIT_DEVICE, how->usage | ADDRESSED});
    memset(s.mapped->mapped, 0, how->size);
    make_images(&s);
    kit_buffer *texels = number_buffer(k, "texels", VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT, 8);
    put(&s, UNIFORMS, 0,
        (subject){number_buffer(k, "uniforms", VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, 7)});
    put(&s, RESULTS, 0, (subject){s.results});
    put(&s, TEXELS, 0, (subject){texels});
    put(&s, SAMPLER, 0, (subject){0});
    put(&s, TEXTURES, 0, (subject){.image = s.images[0]});
    put(&s, TEXTURES, 1, (subject){.image = s.images[1]});
    put(&s, MANY_IMAGES, LAST, (subject){.image = s.images[3]});
    put(&s, MANY_IMAGES, 1, (subject){.image = s.images[5]});
    /* These bytes are in no buffer until a later frame. */
    piece late[2] = {0};
    how->describe(MANY_IMAGES, LAST, (subject){.image = s.images[4]}, late);

    VkCommandBuffer cmd = begin_bound(&s, s.mapped);
    gather(&s, cmd, 0, LAST);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    EXPECT(&s, 0, 7, 100, 101, 8, 103);
    submit_and_check(&s, &cmd, 1);

    /* The new buffer may get the address of the old one, and so the same bytes. */
    copy_pieces(&s, late);
    put(&s, TEXTURES, 1, (subject){.image = s.images[2]});
    kit_buffer_destroy(k, texels);
    put(&s, TEXELS, 0,
        (subject){number_buffer(k, "new texels", VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT, 9)});
    EXPECT(&s, 0, 7, 100, 102, 9, 104);
    submit_and_check(&s, &cmd, 1);

    cmd = kit_begin(k, k->graphics);
    vkCmdCopyBuffer(cmd, s.mapped->handle, s.local->handle, 1, &(VkBufferCopy){.size = how->size});
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    memset(s.mapped->mapped, 0, how->size);
    gather(&s, cmd = begin_bound(&s, s.local), 1, LAST);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    EXPECT(&s, 1, 7, 100, 102, 9, 104);
    submit_and_check(&s, &cmd, 1);
    if (in_order)
        replace_in_order(&s);
}

int main(int argc, char **argv)
{
    KIT_ASSERT(argc == 2);
    printf("case %s\n", argv[1]);
    if (!strcmp(argv[1], "buffers") || !strcmp(argv[1], "buffers-in-order"))
        descriptor_buffers(strchr(argv[1], '-'));
    else if (!strcmp(argv[1], "heaps"))
        descriptor_heaps();
    else if (!strcmp(argv[1], "generated"))
        generated_commands();
    else if (!strcmp(argv[1], "indirect-copies"))
        indirect_copies();
    else
        kit_fail("no such case");
    return 0;
}
