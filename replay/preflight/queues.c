/* The abilities that the work given to each queue family needs. */
#include "model/device/narrow.h"
#include "replay/preflight/state.h"

#include <string.h>

enum {
    WORK = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT
};

static vkt_family_use *find(const vkt_preflight *preflight, uint64_t device, uint32_t index)
{
    VKT_EACH (family, preflight->families)
        if (family->device == device && family->index == index)
            return family;
    return NULL;
}

VkQueueFlags vkt_preflight_family_needs(const vkt_preflight *preflight, uint64_t device,
                                        uint32_t family)
{
    const vkt_family_use *use = find(preflight, device, family);
    if (!use)
        use = find(preflight, 0, family);
    return use ? use->needs : 0;
}

void vkt_assume_queues(vkt_preflight *preflight, const vkt_facts *captured)
{
    for (uint32_t i = 0; i < captured->families.count; i++) {
        VkQueueFlags all =
            captured->families.items[i].queueFlags & (WORK | VK_QUEUE_SPARSE_BINDING_BIT);
        vkt_family_use *known = find(preflight, 0, i);
        if (!known)
            VKT_PUSH(preflight->families, (vkt_family_use){0, i, all});
        else if (vkt_facts_offer_queue(preflight->params.target, known->needs | all))
            known->needs |= all;
    }
}

/* Graphics and compute are granted unseen, where the target has a family with all that. */
static void add_device(vkt_preflight *preflight, const vkt_args_vkCreateDevice *args)
{
    for (uint32_t i = 0; i < args->pCreateInfo->queueCreateInfoCount; i++) {
        uint32_t index = args->pCreateInfo->pQueueCreateInfos[i].queueFamilyIndex;
        if (index >= preflight->captured->families.count ||
            preflight->families.count >= VKT_MAX_FACTS)
            continue;
        VkQueueFlags work = preflight->captured->families.items[index].queueFlags & WORK;
        bool is_offered = vkt_facts_offer_queue(preflight->params.target, work);
        preflight->queues_are_in_doubt |= !is_offered;
        VKT_PUSH(preflight->families, (vkt_family_use){VKT_ID(*args->pDevice), index,
                                                       is_offered ? work : VK_QUEUE_TRANSFER_BIT});
    }
}

static void need(vkt_preflight *preflight, vkt_family_use *family, VkQueueFlags ability)
{
    if (!family || family->needs & ability)
        return;
    family->needs |= ability;
    if (vkt_facts_offer_queue(preflight->params.target, family->needs))
        return;
    vkt_name abilities = vkt_flags_text(&vkt_type_VkQueueFlagBits, family->needs);
    vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "queue", abilities.text,
                      "the work of queue family %u needs %s, and no family of the device has that",
                      family->index, abilities.text);
}

/* Pools and command buffers keep the place of their family in the list, from 1. */
static void *place_of(const vkt_preflight *preflight, const vkt_family_use *family)
{
    return family ? (void *)(uintptr_t)(family - preflight->families.items + 1) : NULL;
}

static void add_buffers(vkt_preflight *preflight, const vkt_args_vkAllocateCommandBuffers *args)
{
    void *place = vkt_map_get(&preflight->family_of, VKT_ID(args->pAllocateInfo->commandPool));
    for (uint32_t i = 0; place && i < args->pAllocateInfo->commandBufferCount; i++)
        vkt_map_put(&preflight->family_of, VKT_ID(args->pCommandBuffers[i]), place);
}

void vkt_follow_queues(vkt_preflight *preflight)
{
    const vkt_record *record = preflight->record;
    if (record->command == VKT_CMD_vkCreateDevice) {
        add_device(preflight, record->args);
    } else if (record->command == VKT_CMD_vkQueueBindSparse) {
        const vkt_queue *queue =
            vkt_objects_find(preflight->objects, VK_OBJECT_TYPE_QUEUE,
                             VKT_ID(VKT_ARGS(record, vkQueueBindSparse)->queue));
        if (queue)
            need(preflight, find(preflight, queue->object.device, queue->family),
                 VK_QUEUE_SPARSE_BINDING_BIT);
    } else if (preflight->queues_are_in_doubt && record->command == VKT_CMD_vkCreateCommandPool) {
        const vkt_args_vkCreateCommandPool *args = record->args;
        vkt_map_put(&preflight->family_of, VKT_ID(*args->pCommandPool),
                    place_of(preflight, find(preflight, VKT_ID(args->device),
                                             args->pCreateInfo->queueFamilyIndex)));
    } else if (record->command == VKT_CMD_vkAllocateCommandBuffers) {
        add_buffers(preflight, record->args);
    }
}

void vkt_follow_queue_command(vkt_preflight *preflight)
{
    const vkt_record *record = preflight->record;
    /* Every vkCmd* starts with its command buffer. */
    uintptr_t place =
        (uintptr_t)vkt_map_get(&preflight->family_of, VKT_ID(*(VkCommandBuffer *)record->args));
    VkQueueFlags able = vkt_command_queues(vkt_commands[record->command].name) & WORK;
    if (!place || !able)
        return;
    vkt_family_use *family = &preflight->families.items[place - 1];
    if (able & family->needs)
        return;
    bool compute_will_do = able & VK_QUEUE_COMPUTE_BIT &&
                           (able == VK_QUEUE_COMPUTE_BIT ||
                            vkt_facts_offer_queue(preflight->params.target, VK_QUEUE_COMPUTE_BIT));
    need(preflight, family, compute_will_do ? VK_QUEUE_COMPUTE_BIT : VK_QUEUE_GRAPHICS_BIT);
}
