#include "model/rules/rule.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void vkt_rule_broken(const vkt_rule_run *run, const char *vuid, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    run->report(run->context, &(vkt_violation){vuid, run->object, run->earlier_call, message});
}

bool vkt_rule_is_family(const vkt_rule_device *device, uint32_t family)
{
    size_t count = device->facts->families.count;
    return family < (count ? count : VKT_MAX_FACTS);
}

vkt_sharing_faults vkt_rule_sharing(const vkt_rule_device *device, VkSharingMode mode,
                                    uint32_t count, const uint32_t *families)
{
    vkt_sharing_faults faults = {0};
    if (mode != VK_SHARING_MODE_CONCURRENT)
        return faults;
    faults.too_few = count < (vkt_names_has(&device->setup.features, "maintenance11") ? 1u : 2u);
    /* No list can be longer than the device's without a fault, so this ends early. */
    for (uint32_t i = 0; i < count && !faults.has_wrong_family; i++) {
        faults.wrong_family = families[i];
        faults.has_wrong_family = !vkt_rule_is_family(device, families[i]);
        for (uint32_t j = 0; j < i; j++)
            faults.has_wrong_family |= families[j] == families[i];
    }
    return faults;
}

bool vkt_rule_is_backed(const vkt_resource *resource)
{
    if (resource->is_sparse || resource->swapchain)
        return true;
    const VkImageCreateInfo *info = resource->image_info;
    if (!info)
        return resource->bindings.count;
    if (vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR))
        return true;
    size_t needed = 1;
    if (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) {
        const vkt_texel_format *texel = vkt_texel_format_of(info->format);
        needed = texel ? VKT_MAX(texel->plane_count, 1) : 1;
    }
    return resource->bindings.count >= needed;
}

bool vkt_rule_are_compatible(const vkt_texel_format *a, const vkt_texel_format *b)
{
    return !strcmp(a->class_name, b->class_name);
}

bool vkt_rule_is_block_view(const vkt_texel_format *image, const vkt_texel_format *view)
{
    return !view->compression && view->aspects == VK_IMAGE_ASPECT_COLOR_BIT &&
           view->block_bytes == image->block_bytes;
}
