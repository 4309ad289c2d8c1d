/* Prints what memory is like: a device address, and whether the kernel can track a mapping. Then it
 * reads three pages of the mapping and writes one, before a submit. */
#include "capture/memory/dirty_pages.h"
#include "tests/kit/kit.h"

#include <inttypes.h>
#include <stdio.h>

int main(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_buffer *local =
        kit_buffer_create(k, &(kit_buffer_params){"local", 256, KIT_DEVICE,
                                                  VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      local->handle};
    printf("address %#" PRIx64 "\n", vkGetBufferDeviceAddress(k->device, &info));

    uint8_t *bytes =
        kit_buffer_create(k, &(kit_buffer_params){"up", 8 * VKT_PAGE, KIT_HOST})->mapped;
    volatile uint8_t *pages = bytes;
    pages[0] = pages[VKT_PAGE] + pages[2 * VKT_PAGE] + pages[5 * VKT_PAGE];
    printf("tracked %d\n", vkt_dirty_pages_watch(bytes, bytes + VKT_PAGE));
    kit_run(k, k->graphics, kit_begin(k, k->graphics));
    kit_close(k);
    return 0;
}
