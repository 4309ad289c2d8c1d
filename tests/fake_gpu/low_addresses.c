/* Device addresses under 4 GiB. A software driver's addresses are those of its pages, so the pages
 * are put there. */
#include "tests/fake_gpu/fake.h"

#include <sys/mman.h>

#define FOUR_GIB (UINT64_C(1) << 32)
#define STEP (UINT64_C(1) << 16)

static uint64_t first_address(void)
{
    const char *text = getenv("VKT_FAKE_GPU_FIRST_ADDRESS");
    return text ? fake_align(strtoull(text, NULL, 0), STEP) : fake_gpu()->first_address;
}

bool fake_wants_low_address(const VkMemoryAllocateInfo *info)
{
    const VkMemoryAllocateFlagsInfo *flags =
        layer_find(info, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
    return flags && flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT && first_address();
}

/* The lowest free place, so that a freed address comes back as it does on hardware. */
void *fake_map_low(size_t size)
{
    for (uint64_t address = first_address(); address + size <= FOUR_GIB; address += STEP) {
        void *pages = mmap((void *)(uintptr_t)address, size, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1, 0);
        if (pages != MAP_FAILED)
            return pages;
    }
    return NULL;
}
