/* The device addresses that the program has asked for, in an address map for each device. */
#include "model/objects/address_map.h"
#include "model/objects/execution.h"
#include "model/objects/tracker.h"

void vkt_buffer_addresses_feed(vkt_objects *objects, const vkt_record *record)
{
    if (record->command != VKT_CMD_vkGetBufferDeviceAddress)
        return;
    const vkt_args_vkGetBufferDeviceAddress *args = record->args;
    vkt_resource *buffer =
        vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(args->pInfo->buffer));
    if (!buffer || buffer->address || !args->result || !buffer->object.device)
        return;
    vkt_address_map *map = vkt_map_get(&objects->address_maps, buffer->object.device);
    if (!map) {
        map = VKT_NEW(vkt_address_map);
        vkt_map_put(&objects->address_maps, buffer->object.device, map);
    }
    buffer->address = args->result;
    buffer->address_entry = VKT_NEW(vkt_address_entry);
    vkt_address_map_insert(map, buffer->address_entry, buffer->address, buffer->size, buffer);
}

void vkt_buffer_address_end(vkt_objects *objects, vkt_resource *buffer)
{
    if (!buffer->address_entry)
        return;
    vkt_address_map *map = vkt_map_get(&objects->address_maps, buffer->object.device);
    vkt_address_map_remove(map, buffer->address_entry);
    free(buffer->address_entry);
    if (!map->tree.root)
        free(vkt_map_remove(&objects->address_maps, buffer->object.device));
}

vkt_resource *vkt_objects_buffer_at(const vkt_objects *objects, uint64_t device, uint64_t address,
                                    uint64_t size)
{
    const vkt_address_map *map = vkt_map_get(&objects->address_maps, device);
    const vkt_address_entry *entry = map ? vkt_address_map_find(map, address, size) : NULL;
    return entry ? entry->buffer : NULL;
}

bool vkt_access_resolve_address(const vkt_objects *objects, uint64_t device, vkt_access *access)
{
    const vkt_resource *buffer =
        vkt_objects_buffer_at(objects, device, access->offset, access->size);
    if (!buffer)
        return false;
    access->is_address = false;
    access->resource = buffer->object.id;
    access->offset = access->flags & VKT_ACCESS_AROUND ? 0 : access->offset - buffer->address;
    access->size = VKT_MIN(access->size, buffer->size - access->offset);
    access->flags &= ~(uint32_t)VKT_ACCESS_AROUND;
    return true;
}
