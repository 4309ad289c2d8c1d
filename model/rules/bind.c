/* Binding memory. The same six rules have other VUIDs for each kind of bind. */
#include "model/rules/rule.h"

typedef struct bind_vuids {
    const char *rebound, *sparse, *outside, *type, *alignment, *size;
} bind_vuids;

#define BUFFER_VUIDS(prefix)                                                                       \
    {                                                                                              \
        prefix "-buffer-01029", prefix "-buffer-01030", prefix "-memoryOffset-01031",              \
            prefix "-memory-01035", prefix "-memoryOffset-01036", prefix "-size-01037"             \
    }
#define IMAGE_VUIDS(prefix, type, alignment, size)                                                 \
    {                                                                                              \
        prefix "-image-01044", prefix "-image-01045", prefix "-memoryOffset-01046",                \
            prefix "-" type, prefix "-" alignment, prefix "-" size                                 \
    }

static const bind_vuids *vuids_of(bool is_image, bool second_form, bool of_plane)
{
    static const bind_vuids buffers[] = {
        BUFFER_VUIDS("VUID-vkBindBufferMemory"),
        BUFFER_VUIDS("VUID-VkBindBufferMemoryInfo"),
    };
    static const bind_vuids images[] = {
        IMAGE_VUIDS("VUID-vkBindImageMemory", "memory-01047", "memoryOffset-01048", "size-01049"),
        IMAGE_VUIDS("VUID-VkBindImageMemoryInfo", "pNext-01615", "pNext-01616", "pNext-01617"),
        IMAGE_VUIDS("VUID-VkBindImageMemoryInfo", "pNext-01619", "pNext-01620", "pNext-01621"),
    };
    return is_image ? &images[second_form + of_plane] : &buffers[second_form];
}

void vkt_check_bind(const vkt_rule_run *run, const vkt_resource *resource, VkImageAspectFlags plane,
                    const vkt_memory *memory, uint64_t offset)
{
    const bind_vuids *vuid = vuids_of(resource->is_image, run->second_form, plane);
    size_t index = plane == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : plane == VK_IMAGE_ASPECT_PLANE_1_BIT;
    const VkMemoryRequirements *needs = &resource->requirements[index]; /* zero where unknown */
    const vkt_binding *earlier = NULL;
    VKT_EACH (binding, resource->bindings)
        if (!resource->is_sparse && binding->plane == plane)
            earlier = binding;
#include "model/rules/tables/bind.inc"
}
