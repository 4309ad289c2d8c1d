/* One resource of each kind that the viewer has to show, with known contents, and one fault.
 *
 * Frame 1 fills the images. Frames 2 and 3 hand "shared" to the transfer queue. In each of the
 * frames 4 to 6, "normals" is read after its alias "occlusion" has overwritten it. */
#include "tests/kit/kit.h"

#include <string.h>

#define UNDEFINED VK_IMAGE_LAYOUT_UNDEFINED
#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define TARGET VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

static void clear(VkCommandBuffer cmd, const kit_image *image, VkImageSubresourceRange range,
                  float red, float green, float blue)
{
    VkClearColorValue color = {{red, green, blue, 1}};
    vkCmdClearColorImage(cmd, image->handle, TARGET, &color, 1, &range);
}

static kit_image *new_target(kit *k, VkCommandBuffer cmd, kit_image_params params)
{
    kit_image *image = kit_image_create(k, &params);
    kit_transition(cmd, image, UNDEFINED, TARGET);
    return image;
}

/* Red tells the face and green the mip. All end up readable but mip 1 of -Y, which is GENERAL. */
static void fill_cube(kit *k, VkCommandBuffer cmd)
{
    kit_image *sky =
        new_target(k, cmd,
                   (kit_image_params){"sky", .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .mips = 3,
                                      .layers = 6, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
    for (uint32_t face = 0; face < 6; face++)
        for (uint32_t mip = 0; mip < 3; mip++)
            clear(cmd, sky, (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, mip, 1, face, 1},
                  0.2f * (float)face, 0.4f * (float)mip, 1);
    kit_transition(cmd, sky, TARGET, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    kit_image_barrier(
        cmd, (VkImageMemoryBarrier){.oldLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                    .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = sky->handle,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 3, 1}});
    KIT_NAME(k, IMAGE_VIEW, kit_view(k, sky, NULL), "sky view");
}

static void fill_from_bytes(kit *k, VkCommandBuffer cmd, kit_image_params params,
                            const uint8_t *bytes, size_t size)
{
    kit_image *image = new_target(k, cmd, params);
    kit_buffer *staging = kit_buffer_create(k, &(kit_buffer_params){"staging", size, KIT_HOST});
    memcpy(staging->mapped, bytes, size);
    VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                              .imageExtent = image->extent};
    vkCmdCopyBufferToImage(cmd, staging->handle, image->handle, TARGET, 1, &copy);
}

static void fill_images(kit *k)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    fill_cube(k, cmd);
    fill_from_bytes(k, cmd, (kit_image_params){"volume", 1, 1, VK_FORMAT_R8_UINT, .depth = 4},
                    (const uint8_t[]){10, 20, 30, 40}, 4);
    fill_from_bytes(k, cmd, (kit_image_params){"bricks", 4, 4, VK_FORMAT_BC1_RGB_UNORM_BLOCK},
                    (const uint8_t[8]){0x00, 0xF8}, 8); /* all red */

    kit_image *depth =
        new_target(k, cmd, (kit_image_params){"shadow", .format = VK_FORMAT_D32_SFLOAT_S8_UINT});
    vkCmdClearDepthStencilImage(cmd, depth->handle, TARGET, &(VkClearDepthStencilValue){0.25f, 7},
                                1, &depth->all);
    kit_image *samples = new_target(
        k, cmd,
        (kit_image_params){"samples", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, .samples = 4});
    clear(cmd, samples, samples->all, 0, 1, 0);
    new_target(k, cmd, (kit_image_params){"<b>&amp;_%s\xFF</b>"});

    kit_image *hdr =
        new_target(k, cmd, (kit_image_params){"hdr", .format = VK_FORMAT_R32G32B32A32_SFLOAT});
    clear(cmd, hdr, hdr->all, 10, 2, 0);
    kit_barrier(cmd);
    clear(cmd, hdr, hdr->all, 0, 0, 1);
    kit_run(k, k->graphics, cmd);
}

static void hand_over(kit *k)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *shared = new_target(k, cmd, (kit_image_params){"shared"});
    clear(cmd, shared, shared->all, 1, 1, 0);
    VkImageMemoryBarrier transfer = {.oldLayout = TARGET,
                                     .newLayout = SOURCE,
                                     .srcQueueFamilyIndex = k->graphics.family,
                                     .dstQueueFamilyIndex = k->transfer.family,
                                     .image = shared->handle,
                                     .subresourceRange = shared->all};
    kit_image_barrier(cmd, transfer);
    kit_run(k, k->graphics, cmd);
    cmd = kit_begin(k, k->transfer);
    kit_image_barrier(cmd, transfer);
    kit_run(k, k->transfer, cmd);
}

static void draw_pass(kit *k, VkCommandBuffer cmd, const char *label, const kit_image *image)
{
    kit_label_begin(k, cmd, label);
    kit_barrier(cmd);
    kit_transition(cmd, image, UNDEFINED, TARGET);
    clear(cmd, image, image->all, 1, 0, 1);
    kit_transition(cmd, image, TARGET, SOURCE);
    kit_label_end(k, cmd);
}

static void misuse_an_alias(kit *k)
{
    kit_image *normals = kit_image_create(k, &(kit_image_params){"normals", .memory = KIT_UNBOUND});
    kit_image *occlusion =
        kit_image_create(k, &(kit_image_params){"occlusion", .memory = KIT_UNBOUND});
    kit_buffer *result = kit_buffer_create(k, &(kit_buffer_params){"result", 1024});
    VkDeviceMemory heap = kit_allocate(k, normals->needs, KIT_DEVICE, NULL);
    KIT_NAME(k, DEVICE_MEMORY, heap, "transient heap");
    KIT_CHECK(vkBindImageMemory(k->device, normals->handle, heap, 0));
    KIT_CHECK(vkBindImageMemory(k->device, occlusion->handle, heap, 0));
    for (int frame = 0; frame < 3; frame++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        draw_pass(k, cmd, "geometry", normals);
        draw_pass(k, cmd, "ambient", occlusion);
        kit_label_begin(k, cmd, "lighting");
        kit_barrier(cmd);
        VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                  .imageExtent = normals->extent};
        vkCmdCopyImageToBuffer(cmd, normals->handle, SOURCE, result->handle, 1, &copy);
        kit_label_end(k, cmd);
        kit_run(k, k->graphics, cmd);
    }
}

int main(void)
{
    kit *k = kit_open(&(kit_params){.features.textureCompressionBC = VK_TRUE});
    fill_images(k);
    hand_over(k);
    misuse_an_alias(k);
    kit_close(k);
    return 0;
}
