#include "replay/addresses/addresses.h"

#include "replay/addresses/kept.h"
#include "replay/addresses/plan.h"
#include "replay/calls/calls.h"
#include "replay/survey.h"

#include <string.h>

typedef struct addressed {
    vkt_address_range range;
    vkt_address_space space;
} addressed;

typedef struct vkt_addresses {
    vkt_replay *replay;
    vkt_device *device;
    vkt_address_table tables[VKT_SPACE_COUNT];
    vkt_map objects; /* `addressed`, by id */
    /* The copies of the tables, once a shader may need them. */
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkDeviceAddress copies[VKT_SPACE_COUNT];
} vkt_addresses;

static void wait_for_device(void *context)
{
    const vkt_addresses *self = context;
    if (self->memory && !self->device->is_closing)
        VKT_TRY(self->replay, self->device, vkDeviceWaitIdle, self->device->live.handle);
}

void vkt_addresses_open_device(vkt_replay *replay, vkt_device *device)
{
    const vkt_address_bounds *bounds =
        vkt_address_plan_bounds(replay->address_plan, device->object.id);
    if (!bounds)
        return;
    vkt_addresses *self = device->addresses = VKT_NEW(vkt_addresses);
    self->replay = replay;
    self->device = device;
    for (size_t space = 0; space < VKT_SPACE_COUNT; space++) {
        self->tables[space] = vkt_address_table_make(&bounds[space]);
        self->tables[space].wait = wait_for_device;
        self->tables[space].context = self;
    }
}

void vkt_addresses_close_device(vkt_device *device)
{
    vkt_addresses *self = device->addresses;
    if (!self)
        return;
    device->live.vk.vkDestroyBuffer(device->live.handle, self->buffer, NULL);
    device->live.vk.vkFreeMemory(device->live.handle, self->memory, NULL);
    for (size_t space = 0; space < VKT_SPACE_COUNT; space++)
        vkt_address_table_free(&self->tables[space]);
    VKT_MAP_EACH (entry, &self->objects)
        free(entry->value);
    vkt_map_free(&self->objects);
    free(self);
    device->addresses = NULL;
}

bool vkt_addresses_add(vkt_replay *replay, vkt_live *object, vkt_address_space space,
                       uint64_t captured, uint64_t size, uint64_t live)
{
    vkt_addresses *self = object->device->addresses;
    if (!captured || (self && vkt_map_get(&self->objects, object->id)))
        return true;
    addressed *added = VKT_NEW(addressed);
    added->space = space;
    if (!self ||
        !vkt_address_table_add(&self->tables[space], &added->range, captured, size, live, object)) {
        free(added);
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "the address belongs to no such object");
    }
    vkt_map_put(&self->objects, object->id, added);
    return !replay->error->status;
}

void vkt_addresses_forget(vkt_replay *replay, const vkt_live *object)
{
    (void)replay;
    vkt_addresses *self = object->device ? object->device->addresses : NULL;
    addressed *gone = self ? vkt_map_remove(&self->objects, object->id) : NULL;
    if (gone)
        vkt_address_table_remove(&self->tables[gone->space], &gone->range);
    free(gone);
}

static const vkt_address_range *find(const vkt_device *device, vkt_address_space space,
                                     VkDeviceAddress captured)
{
    return device->addresses ? vkt_address_table_find(&device->addresses->tables[space], captured)
                             : NULL;
}

VkDeviceAddress vkt_live_address(const vkt_device *device, vkt_address_space space,
                                 VkDeviceAddress captured)
{
    const vkt_address_range *range = find(device, space, captured);
    return range ? captured + range->distance : captured;
}

vkt_resource_object *vkt_addressed_buffer(const vkt_device *device, VkDeviceAddress captured,
                                          VkDeviceSize *offset)
{
    const vkt_address_range *range = find(device, VKT_SPACE_BUFFERS, captured);
    *offset = range ? captured - range->captured.addresses.begin : 0;
    return range ? range->captured.buffer : NULL;
}

uint32_t vkt_address_rows_searched(const vkt_device *device, vkt_address_space space)
{
    const vkt_addresses *self = device->addresses;
    if (!self || (space == VKT_SPACE_BUFFERS && self->replay->survey->keeps_addresses))
        return 0;
    uint64_t count = self->tables[space].rows[0].begin;
    return count > 1 ? (uint32_t)count : 0;
}

/* Shaders read the table all the time, and the host only writes it: so mapped VRAM, if any. */
static bool allocate(vkt_addresses *self)
{
    const vkt_live_device *live = &self->device->live;
    VkMemoryRequirements needs;
    live->vk.vkGetBufferMemoryRequirements(live->handle, self->buffer, &needs);
    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size};
    const VkPhysicalDeviceMemoryProperties *memory = &live->facts->memory;
    VkFlags mapped = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const VkFlags wishes[] = {mapped | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, mapped};
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    for (size_t i = 0; i < VKT_COUNT(wishes); i++)
        for (uint32_t type = 0; result != VK_SUCCESS && type < memory->memoryTypeCount; type++)
            if ((needs.memoryTypeBits >> type & 1) &&
                (memory->memoryTypes[type].propertyFlags & wishes[i]) == wishes[i]) {
                info.memoryTypeIndex = type;
                VkDeviceMemory handle;
                result = live->vk.vkAllocateMemory(live->handle, &info, NULL, &handle);
                self->memory = result == VK_SUCCESS ? handle : VK_NULL_HANDLE;
            }
    return vkt_replay_check(self->replay, result, "vkAllocateMemory");
}

static bool create_buffer(vkt_addresses *self)
{
    const vkt_device *device = self->device;
    uint32_t families[VKT_MAX_FAMILIES];
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
        .pQueueFamilyIndices = families,
    };
    for (size_t space = 0; space < VKT_SPACE_COUNT; space++)
        info.size += self->tables[space].row_count * sizeof(vkt_address_row);
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (device->queues.queue_count[family])
            families[info.queueFamilyIndexCount++] = family;
    if (info.queueFamilyIndexCount > 1)
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    VkBuffer handle;
    if (!VKT_TRY(self->replay, device, vkCreateBuffer, device->live.handle, &info, NULL, &handle))
        return false;
    self->buffer = handle;
    return true;
}

static void copy_tables(vkt_addresses *self)
{
    vkt_replay *replay = self->replay;
    const vkt_device *device = self->device;
    VkDevice handle = device->live.handle;
    if (!device->live.vk.vkGetBufferDeviceAddress) {
        vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks vkGetBufferDeviceAddress");
        return;
    }
    vkt_address_row *rows;
    if (!create_buffer(self) || !allocate(self) ||
        !VKT_TRY(replay, device, vkBindBufferMemory, handle, self->buffer, self->memory, 0) ||
        !VKT_TRY(replay, device, vkMapMemory, handle, self->memory, 0, VK_WHOLE_SIZE, 0,
                 (void **)&rows))
        return;
    VkBufferDeviceAddressInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                      .buffer = self->buffer};
    VkDeviceAddress address = device->live.vk.vkGetBufferDeviceAddress(handle, &info);
    for (size_t space = 0; space < VKT_SPACE_COUNT; space++) {
        vkt_address_table *table = &self->tables[space];
        table->copy = memcpy(rows, table->rows, table->row_count * sizeof *rows);
        self->copies[space] = address;
        rows += table->row_count;
        address += table->row_count * sizeof *rows;
    }
}

VkDeviceAddress vkt_address_table_of(vkt_replay *replay, vkt_device *device,
                                     vkt_address_space space)
{
    vkt_addresses *self = device->addresses;
    if (self && !self->buffer && !replay->error->status)
        copy_tables(self);
    return self ? self->copies[space] : 0;
}

static bool get_buffer_address(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkGetBufferDeviceAddress *args = record->args;
    vkt_resource_object *buffer = VKT_NEED(replay, BUFFER, args->pInfo->buffer);
    if (!buffer)
        return false;
    const vkt_addresses *self = buffer->object.device->addresses;
    if (self && vkt_map_get(&self->objects, buffer->object.id))
        return true;
    uint64_t captured = args->result;
    if (!vkt_call_translate(replay, record) || !vkt_call_driver(replay, record))
        return false;
    if (replay->survey->keeps_addresses && args->result != captured)
        return vkt_fail_to_keep_address(replay);
    return vkt_addresses_add(replay, &buffer->object, VKT_SPACE_BUFFERS, captured,
                             buffer->buffer.size, args->result);
}

const vkt_handler vkt_address_handlers[] = {
    VKT_WITH_IDS(vkGetBufferDeviceAddress, get_buffer_address),
    {0},
};
