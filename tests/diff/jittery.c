/* Behaves as games do when timing differs from run to run, with SEED in the place of timing:
 * textures load in any order and over any frames, a dynamic buffer grows in any steps, a pool grows
 * now and then, an atlas is updated at odd times, and imported memory straddles a page or not.
 * Each CHANGE plants one real difference.
 *
 *     jittery SEED FRAMES [CHANGE...]
 */
#include "tests/kit/kit.h"

#include <stdio.h>
#include <string.h>

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define UNDEFINED VK_IMAGE_LAYOUT_UNDEFINED
#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define DESTINATION VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

enum {
    TEXTURES = 10,
    LOADING_FRAMES = 6,
    SHADOW_LAYERS = 32
};

typedef struct game {
    kit *k;
    uint32_t random, frame;
    char **changes;
    VkCommandBuffer cmd;
    kit_image *history[2], *atlas, *shadows, *textures[TEXTURES];
    uint32_t load_frames[TEXTURES];
    kit_buffer *dynamic, *readback;
} game;

static uint32_t below(game *self, uint32_t limit)
{
    self->random = self->random * 1664525 + 1013904223;
    return (self->random >> 12) % limit;
}

static bool has(const game *self, const char *change)
{
    for (char **each = self->changes; *each; each++)
        if (strcmp(*each, change) == 0)
            return true;
    return false;
}

static const char *name(game *self, const char *stem, uint32_t number)
{
    char *text = kit_scratch(self->k, 64);
    snprintf(text, 64, number == UINT32_MAX ? "%s" : "%s %u", stem, number);
    return has(self, "unnamed") ? NULL : text;
}

static void move(game *self, const kit_image *image, VkImageSubresourceRange range,
                 VkImageLayout from, VkImageLayout to)
{
    kit_image_barrier(self->cmd, (VkImageMemoryBarrier){.oldLayout = from,
                                                        .newLayout = to,
                                                        .image = image->handle,
                                                        .subresourceRange = range});
}

static void begin_fill(game *self, const kit_image *image, VkImageSubresourceRange range,
                       VkImageLayout layout)
{
    move(self, image, range, UNDEFINED, layout);
    vkCmdClearColorImage(self->cmd, image->handle, layout, &(VkClearColorValue){0}, 1, &range);
}

static void read_texel(game *self, const kit_image *image, uint32_t layer)
{
    VkBufferImageCopy texel = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer, 1},
                               .imageExtent = {1, 1, 1}};
    vkCmdCopyImageToBuffer(self->cmd, image->handle, SOURCE, self->readback->handle, 1, &texel);
}

static void update(game *self, const kit_image *image, VkImageSubresourceRange range)
{
    begin_fill(self, image, range, DESTINATION);
    move(self, image, range, DESTINATION, SOURCE);
    read_texel(self, image, range.baseArrayLayer);
}

/* Half of the uploads are cut by the end of a frame. */
static void load_textures(game *self)
{
    for (uint32_t i = 0; i < TEXTURES; i++) {
        VkImageLayout layout = i == 0 && has(self, "upload-layout") ? GENERAL : DESTINATION;
        if (self->frame == self->load_frames[i] / 2) {
            uint32_t side = i == 0                           ? 64
                            : i == 1 && has(self, "resized") ? 48
                            : i == 1                         ? 40
                                                             : 8 << i % 2;
            self->textures[i] = kit_image_create(
                self->k, &(kit_image_params){name(self, "texture", i), side, side});
            begin_fill(self, self->textures[i], self->textures[i]->all, layout);
        }
        if (self->frame == (self->load_frames[i] + 1) / 2)
            move(self, self->textures[i], self->textures[i]->all, layout, SOURCE);
    }
}

static void grow_buffers(game *self)
{
    kit *k = self->k;
    if (!self->dynamic || below(self, 8) == 0) {
        VkDeviceSize size = (self->dynamic ? self->dynamic->size + 4 * (1 + below(self, 99)) : 256);
        if (self->dynamic)
            kit_buffer_destroy(k, self->dynamic);
        self->dynamic =
            kit_buffer_create(k, &(kit_buffer_params){name(self, "vertices", UINT32_MAX), size,
                                                      .usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT});
    }
    if (self->frame == 0 || (self->frame > 12 && self->frame < 18 && below(self, 3) == 0))
        kit_buffer_create(k, &(kit_buffer_params){name(self, "pooled", below(self, 1 << 20)), 512,
                                                  .usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT});
    if (has(self, "leak") || (has(self, "slow-leak") && self->frame % 4 == 0))
        kit_buffer_create(k, &(kit_buffer_params){name(self, "lost", self->frame),
                                                  64 + 4 * self->frame,
                                                  .usage = VK_BUFFER_USAGE_INDEX_BUFFER_BIT});
    if (has(self, "memory-leak"))
        kit_allocate(k, (VkMemoryRequirements){4096, 1, ~0U}, KIT_DEVICE, NULL);
}

static void draw(game *self)
{
    const kit_image *target = self->history[self->frame % 2];
    VkImageSubresourceRange layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, self->frame % SHADOW_LAYERS,
                                     1};
    kit_label_begin(self->k, self->cmd, "shadows");
    update(self, self->shadows, layer);
    kit_label_end(self->k, self->cmd);
    kit_label_begin(self->k, self->cmd, "scene");
    update(self, target, target->all);
    if (has(self, "periodic-transitions") && self->frame % 4 == 0)
        update(self, target, target->all);
    for (int i = 0; i < 3 && has(self, "barriers"); i++)
        kit_barrier(self->cmd);
    kit_label_end(self->k, self->cmd);
    if (self->frame == 0 || below(self, 7) == 0 || has(self, "atlas-each-frame"))
        update(self, self->atlas, self->atlas->all);
}

int main(int count, char **words)
{
    KIT_ASSERT(count >= 3);
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
    game self = {k, (uint32_t)strtoul(words[1], NULL, 10) * 2654435761U, .changes = words + 3};
    for (uint32_t i = 0; i < 2; i++)
        self.history[i] =
            kit_image_create(k, &(kit_image_params){name(&self, "history", i), 24, 24});
    self.atlas =
        kit_image_create(k, &(kit_image_params){has(&self, "hostile-name")
                                                    ? "<script>alert(1)</script> | \"*&\x1b[2J]]>"
                                                    : name(&self, "atlas", UINT32_MAX),
                                                32, 4});
    self.shadows = kit_image_create(
        k, &(kit_image_params){name(&self, "shadows", UINT32_MAX), 4, 4, .layers = SHADOW_LAYERS});
    self.readback = kit_buffer_create(k, &(kit_buffer_params){name(&self, "texel", UINT32_MAX), 4});
    VkExternalMemoryBufferCreateInfo host = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL,
        VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT};
    kit_buffer_create(k, &(kit_buffer_params){name(&self, "imported", UINT32_MAX),
                                              4096 * (2 + below(&self, 2)), KIT_UNBOUND,
                                              .next = &host});
    for (uint32_t i = 0; i < TEXTURES; i++)
        self.load_frames[i] = below(&self, 2 * LOADING_FRAMES);
    for (uint32_t frames = strtoul(words[2], NULL, 10); self.frame < frames; self.frame++) {
        self.cmd = kit_begin(k, k->graphics);
        load_textures(&self);
        grow_buffers(&self);
        draw(&self);
        kit_run(k, k->graphics, self.cmd);
    }
    kit_close(k);
    return 0;
}
