#include "analyze/track/devices.h"

#include "analyze/track/flags.h"

const vkt_args_vktDeviceFacts *vkt_devices_facts(const vkt_trace_summary *summary, uint64_t id)
{
    for (size_t i = 0; i < summary->note_count; i++) {
        const vkt_args_vktDeviceFacts *facts = summary->notes[i].args;
        if (summary->notes[i].command == VKT_CMD_vktDeviceFacts && facts &&
            (!id || VKT_ID(facts->physicalDevice) == id))
            return facts;
    }
    return NULL;
}

vkt_tracked_device *vkt_devices_find(vkt_analysis *a, uint64_t id)
{
    uint64_t key = id ? id : UINT64_MAX;
    vkt_tracked_device *device = vkt_map_get(&a->devices, key);
    if (!device) {
        device = VKT_NEW(vkt_tracked_device);
        *device = (vkt_tracked_device){.id = id, .granularity = 1};
        vkt_map_put(&a->devices, key, device);
    }
    return device;
}

void vkt_devices_add(vkt_analysis *a, vkt_object *object)
{
    if (a->record->command != VKT_CMD_vkCreateDevice)
        return;
    const vkt_args_vkCreateDevice *args = a->record->args;
    vkt_tracked_device *device = vkt_devices_find(a, object->id);
    const vkt_args_vktDeviceFacts *facts =
        vkt_devices_facts(a->summary, VKT_ID(args->physicalDevice));
    if (!facts)
        return;
    device->granularity = VKT_MAX(facts->pProperties->properties.limits.bufferImageGranularity, 1);
    device->memory = *facts->pMemory;
    device->memory.memoryTypeCount = VKT_MIN(device->memory.memoryTypeCount, VK_MAX_MEMORY_TYPES);
    device->memory.memoryHeapCount = VKT_MIN(device->memory.memoryHeapCount, VK_MAX_MEMORY_HEAPS);
}

void vkt_devices_add_queue(vkt_analysis *a, vkt_queue *model)
{
    vkt_tracked_queue *queue = VKT_NEW(vkt_tracked_queue);
    queue->id = model->object.id;
    queue->device = model->object.device;
    queue->family = model->family;
    VKT_PUSH(a->queues, queue);
    model->object.user = queue;
}

void vkt_devices_store_queue(vkt_analysis *a, const vkt_queue *queue)
{
    VKT_INSERT(a->store, "queues", vkt_cell_number(queue->object.id),
               vkt_cell_id(queue->object.device), vkt_cell_number(queue->family),
               vkt_cell_number(queue->index), vkt_cell_text(queue->object.name));
}

static void store_heaps(vkt_analysis *a, const vkt_tracked_device *device)
{
    for (uint32_t i = 0; i < device->memory.memoryHeapCount; i++) {
        const VkMemoryHeap *heap = &device->memory.memoryHeaps[i];
        const vkt_usage *peak = &device->heaps[i].peak;
        VKT_INSERT(a->store, "heaps", vkt_cell_number(device->id), vkt_cell_number(i),
                   vkt_cell_number(heap->size),
                   VKT_FLAGS_CELL(a, VkMemoryHeapFlagBits, heap->flags),
                   vkt_cell_number(peak->allocated), vkt_cell_number(peak->bound),
                   vkt_cell_number(peak->aliased));
    }
}

void vkt_devices_finish(vkt_analysis *a)
{
    VKT_MAP_EACH (entry, &a->devices) {
        store_heaps(a, entry->value);
        free(entry->value);
    }
    vkt_map_free(&a->devices);
    VKT_EACH (queue, a->queues) {
        VKT_EACH (label, (*queue)->labels)
            free(label->name);
        VKT_ARRAY_FREE((*queue)->labels);
        free(*queue);
    }
    VKT_ARRAY_FREE(a->queues);
}
