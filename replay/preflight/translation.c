/* What stands in the way of replay/descriptors. */
#include "model/calls/buffer_usage.h"
#include "model/calls/descriptor_memory.h"
#include "model/calls/effects.h"
#include "replay/preflight/state.h"

static void check_buffer(vkt_preflight *preflight, uint64_t usage)
{
    if (!(usage & (VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)))
        return;
    if (preflight->has_descriptor_memory &&
        usage & VKT_TRANSLATED_USAGE & ~(uint64_t)VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)
        vkt_preflight_say(preflight, VKT_VERDICT_CAUTION, "memory", "descriptors from shaders",
                          "shaders can write a buffer that holds descriptors; only those that the "
                          "host or a transfer put there are translated");
    if (preflight->has_streams && usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)
        vkt_preflight_say(preflight, VKT_VERDICT_CAUTION, "memory", "commands from shaders",
                          "shaders can write a buffer of commands; where those hold device "
                          "addresses, only what the host or a transfer put there is replayed");
}

static uint64_t alignment_for(const vkt_facts *facts, VkDescriptorType type)
{
    const VkPhysicalDeviceLimits *limits = &facts->properties.limits;
    if (vkt_descriptor_class_of(type) == VKT_DESCRIPTOR_TEXEL_BUFFER)
        return limits->minTexelBufferOffsetAlignment;
    return vkt_descriptor_is_writable(type) ? limits->minStorageBufferOffsetAlignment
                                            : limits->minUniformBufferOffsetAlignment;
}

/* Such a descriptor names no buffer, so no mirror can stand in for its bytes. */
static void check_range(vkt_preflight *preflight, const vkt_given_descriptor *given)
{
    const vkt_resource *buffer =
        vkt_objects_buffer_at(preflight->objects, given->device, given->address, given->range);
    uint64_t alignment = alignment_for(preflight->params.target, given->type);
    if (buffer && alignment > alignment_for(preflight->captured, given->type) &&
        (given->address - buffer->address) % alignment)
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "limit", "descriptor alignment",
                          "a descriptor for a descriptor buffer starts at an offset that is no "
                          "multiple of %" PRIu64 "; capture with --target",
                          alignment);
    if (vkt_descriptor_class_of(given->type) == VKT_DESCRIPTOR_BUFFER)
        vkt_check_limit(preflight,
                        vkt_descriptor_is_writable(given->type) ? "maxStorageBufferRange"
                                                                : "maxUniformBufferRange",
                        given->range);
}

void vkt_follow_translation(vkt_preflight *preflight)
{
    const vkt_record *record = preflight->record;
    if (record->command == VKT_CMD_vkCreateBuffer)
        check_buffer(preflight, vkt_buffer_usage_of(VKT_ARGS(record, vkCreateBuffer)->pCreateInfo));
    vkt_given_descriptor given;
    if (record->command != VKT_CMD_vkGetDescriptorEXT ||
        !vkt_given_descriptor_of(record->command, record->args, 0, &given))
        return;
    if (given.range)
        check_range(preflight, &given);
    else if (!given.view && !given.sampler && !given.address)
        vkt_require_feature(preflight, "nullDescriptor", "a descriptor that is left null");
}
