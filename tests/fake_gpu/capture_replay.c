/* bufferDeviceAddressCaptureReplay, for VKT_FAKE_GPU_CAPTURE_REPLAY. As on hardware, such memory
 * has a range of addresses to itself. */
#include "tests/fake_gpu/fake.h"

#include <string.h>
#include <sys/mman.h>

#define DISGUISE UINT64_C(0x5a5a000000000001) /* so that no opaque address works as a real one */
#define STEP (UINT64_C(1) << 16)

static vkt_map buffers; /* the opaque address of each that was created for one */

static const char *mode(void)
{
    return getenv("VKT_FAKE_GPU_CAPTURE_REPLAY");
}

VkBool32 *fake_capture_replay_feature(const void *chain)
{
    VkPhysicalDeviceVulkan12Features *core =
        layer_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    VkPhysicalDeviceBufferDeviceAddressFeatures *own =
        layer_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES);
    if (!mode() || (!core && !own))
        return NULL;
    return core ? &core->bufferDeviceAddressCaptureReplay : &own->bufferDeviceAddressCaptureReplay;
}

void fake_offer_capture_replay(void *chain)
{
    for (VkBaseOutStructure *link = chain; link; link = link->pNext) {
        VkBaseOutStructure *next = link->pNext;
        link->pNext = NULL;
        VkBool32 *feature = fake_capture_replay_feature(link);
        link->pNext = next;
        if (feature)
            *feature = VK_TRUE;
    }
}

void fake_capture_replay_buffer(VkDevice device, const VkBufferCreateInfo *info, VkBuffer buffer)
{
    bool asks = info->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    const VkBufferOpaqueCaptureAddressCreateInfo *given =
        layer_find(info, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    uint64_t opaque = info->size ^ DISGUISE;
    REQUIRE(!asks || fake_device_of(device)->has_capture_replay, "capture replay is not enabled");
    REQUIRE(!given || (asks && given->opaqueCaptureAddress == opaque),
            "the opaque address is not that of such a buffer");
    fake_lock();
    vkt_map_put(&buffers, (uint64_t)buffer, asks ? (void *)(uintptr_t)opaque : NULL);
    fake_unlock();
}

bool fake_wants_capture_replay(VkDevice device, const VkMemoryAllocateInfo *info)
{
    const VkMemoryAllocateFlagsInfo *flags =
        layer_find(info, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
    bool asks = flags && flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    REQUIRE(!asks || fake_device_of(device)->has_capture_replay, "capture replay is not enabled");
    REQUIRE(asks ||
                !layer_find(info, VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO),
            "an opaque address needs the flag for capture replay");
    return asks;
}

static void *map_at(uint64_t address, size_t size)
{
    void *pages = mmap((void *)(uintptr_t)address, size, PROT_READ | PROT_WRITE,
                       MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

void *fake_map_for_capture_replay(const VkMemoryAllocateInfo *info)
{
    const VkMemoryOpaqueCaptureAddressAllocateInfo *given =
        layer_find(info, VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    if (given && !strcmp(mode(), "refuse"))
        return NULL;
    if (given && strcmp(mode(), "ignore") != 0)
        return map_at(given->opaqueCaptureAddress ^ DISGUISE, info->allocationSize);
    /* Another range for a request that is ignored, so that it shows. */
    uint64_t first = given ? 0xc0000000 : 0xa0000000;
    void *pages = NULL;
    for (uint64_t address = first; !pages && address < first + 0x20000000; address += STEP)
        pages = map_at(address, info->allocationSize);
    return pages;
}

static uint64_t hook_vkGetBufferOpaqueCaptureAddress(VkDevice device,
                                                     const VkBufferDeviceAddressInfo *info)
{
    (void)device;
    fake_lock();
    uint64_t opaque = (uintptr_t)vkt_map_get(&buffers, (uint64_t)info->buffer);
    fake_unlock();
    REQUIRE(opaque, "the buffer was not created for capture replay");
    return opaque;
}

static uint64_t
hook_vkGetDeviceMemoryOpaqueCaptureAddress(VkDevice device,
                                           const VkDeviceMemoryOpaqueCaptureAddressInfo *info)
{
    REQUIRE(fake_device_of(device)->has_capture_replay, "capture replay is not enabled");
    fake_lock();
    uint64_t address = (uintptr_t)fake_memory_of(info->memory)->device_bytes;
    fake_unlock();
    return address ^ DISGUISE;
}

const layer_hook fake_capture_replay_hooks[] = {
    LAYER_HOOK(vkGetBufferOpaqueCaptureAddress),
    LAYER_HOOK(vkGetDeviceMemoryOpaqueCaptureAddress),
    {0},
};
