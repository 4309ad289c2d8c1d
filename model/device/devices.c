#include "model/device/devices.h"

#include "model/device/note.h"

static void add_facts(vkt_devices *devices, const vkt_args_vktDeviceFacts *note)
{
    uint64_t id = VKT_ID(note->physicalDevice);
    if (!id || vkt_map_get(&devices->facts, id))
        return;
    vkt_facts *facts = VKT_NEW(vkt_facts);
    if (!vkt_facts_from_note(facts, note))
        vkt_out_of_memory();
    vkt_map_put(&devices->facts, id, facts);
}

static void add_instance(vkt_devices *devices, const VkInstanceCreateInfo *info)
{
    uint32_t version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
    version = VKT_MAX(version, VK_API_VERSION_1_0);
    devices->instance_version = VKT_MAX(devices->instance_version, version);
}

const vkt_facts *vkt_devices_feed(vkt_devices *devices, const vkt_record *record,
                                  vkt_device_setup *setup)
{
    static const vkt_facts unknown = {.partial = true};
    if (record->command == VKT_CMD_vktDeviceFacts)
        add_facts(devices, record->args);
    if (record->command == VKT_CMD_vkCreateInstance)
        add_instance(devices, VKT_ARGS(record, vkCreateInstance)->pCreateInfo);
    if (record->command != VKT_CMD_vkCreateDevice)
        return NULL;

    const vkt_args_vkCreateDevice *args = record->args;
    if (args->result != VK_SUCCESS)
        return NULL;
    const vkt_facts *facts = vkt_map_get(&devices->facts, VKT_ID(args->physicalDevice));
    if (!facts)
        facts = &unknown;
    *setup = vkt_device_setup_read(args->pCreateInfo, facts,
                                   devices->instance_version ? devices->instance_version : ~0u);
    return facts;
}

void vkt_devices_free(vkt_devices *devices)
{
    VKT_MAP_EACH (entry, &devices->facts) {
        vkt_facts_free(entry->value);
        free(entry->value);
    }
    vkt_map_free(&devices->facts);
}
