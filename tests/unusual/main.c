#include "tests/unusual/unusual.h"

#include <stdio.h>
#include <string.h>

/* The second slice is in another layout than the first when the first frame ends. */
void mixed_slices(void)
{
#ifdef VK_KHR_maintenance9
    VkPhysicalDeviceMaintenance9FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR, .maintenance9 = true};
    kit *k = kit_open(
        &(kit_params){.extensions = {VK_KHR_MAINTENANCE_9_EXTENSION_NAME}, .next = &feature});
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"volume", 4, 4, .mips = 2, .depth = 2,
                                                .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
    image->all.layerCount = VK_REMAINING_ARRAY_LAYERS;
    VkImageMemoryBarrier second = {.oldLayout = GENERAL,
                                   .newLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                   .image = image->handle,
                                   .subresourceRange = {COLOR, 0, 1, 1, 1}};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, GENERAL);
    for (int frame = 1; frame <= 3; frame++) {
        kit_image_barrier(cmd, second);
        kit_run(k, k->graphics, cmd);
        VkImageLayout was = second.oldLayout;
        second.oldLayout = second.newLayout;
        second.newLayout = was;
        cmd = kit_begin(k, k->graphics);
    }
    kit_close(k);
#else
    kit_unsupported("maintenance9");
#endif
}

/* 12 MiB of device memory. */
void large_buffers(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *sum = kit_buffer_create(k, &(kit_buffer_params){"sum", 12, KIT_HOST});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < 3; i++) {
        kit_buffer *large = kit_buffer_create(k, &(kit_buffer_params){NULL, 4 << 20});
        vkCmdFillBuffer(cmd, large->handle, 0, VK_WHOLE_SIZE, i + 1);
        kit_barrier(cmd);
        vkCmdCopyBuffer(cmd, large->handle, sum->handle, 1,
                        &(VkBufferCopy){large->size - 4, 4ul * i, 4});
    }
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, sum);
    kit_close(k);
}

void nothing_read_back(void)
{
    kit *k = kit_open(&(kit_params){0});
    for (int frame = 1; frame <= 2; frame++)
        kit_run(k, k->graphics, kit_begin(k, k->graphics));
    kit_close(k);
}

static const struct {
    const char *name;
    void (*run)(void);
} cases[] = {
    {"bound-images", bound_images},
    {"bound-images-listed-first", bound_images_listed_first},
    {"bound-images-listed-last", bound_images_listed_last},
    {"transient-event", transient_event},
    {"transient-query", transient_query},
    {"copied-timestamps", copied_timestamps},
    {"pages-imported-twice", pages_imported_twice},
    {"memory-of-two-devices", memory_of_two_devices},
    {"mixed-slices", mixed_slices},
    {"large-buffers", large_buffers},
    {"nothing-read-back", nothing_read_back},
};

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 2 && i < VKT_COUNT(cases); i++) {
        if (strcmp(cases[i].name, argv[1]) == 0) {
            printf("case %s\n", argv[1]);
            cases[i].run();
            return 0;
        }
    }
    kit_fail("usage: unusual NAME");
}
