#include "model/device/note.h"

#include <string.h>

static VktNamedValue *list_names(const vkt_names *names, vkt_arena *arena)
{
    VktNamedValue *list = vkt_arena_try_alloc(arena, names->count * sizeof *list);
    for (size_t i = 0; list && i < names->count; i++)
        list[i] = (VktNamedValue){names->items[i].name, names->items[i].value};
    return list;
}

static VktFormatFacts *list_formats(const vkt_facts *facts, vkt_arena *arena)
{
    VktFormatFacts *list = vkt_arena_try_alloc(arena, facts->formats.count * sizeof *list);
    for (size_t i = 0; list && i < facts->formats.count; i++) {
        const vkt_format_support *support = &facts->formats.items[i];
        list[i] =
            (VktFormatFacts){support->format, support->linear, support->optimal, support->buffer};
    }
    return list;
}

static VkPhysicalDeviceProperties2 *chain_properties(const vkt_facts *facts, vkt_arena *arena)
{
    VkPhysicalDeviceProperties2 *properties = vkt_arena_try_alloc(arena, sizeof *properties);
    VkPhysicalDeviceDriverProperties *driver = vkt_arena_try_alloc(arena, sizeof *driver);
    if (!properties || !driver)
        return NULL;
    *driver = (VkPhysicalDeviceDriverProperties){
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
        .driverID = (VkDriverId)vkt_names_get(&facts->values, "driverID", 0),
    };
    memcpy(driver->driverName, facts->driver_name, sizeof driver->driverName);
    memcpy(driver->driverInfo, facts->driver_info, sizeof driver->driverInfo);
    *properties = (VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                                driver, facts->properties};
    return properties;
}

bool vkt_facts_to_note(const vkt_facts *facts, vkt_args_vktDeviceFacts *note, vkt_arena *arena)
{
    *note = (vkt_args_vktDeviceFacts){
        .physicalDevice = note->physicalDevice,
        .pProperties = chain_properties(facts, arena),
        .pMemory = &facts->memory,
        .queueFamilyCount = (uint32_t)facts->families.count,
        .pQueueFamilies = facts->families.items,
        .extensionCount = (uint32_t)facts->extensions.count,
        .pExtensions = list_names(&facts->extensions, arena),
        .featureCount = (uint32_t)facts->features.count,
        .pFeatures = list_names(&facts->features, arena),
        .valueCount = (uint32_t)facts->values.count,
        .pValues = list_names(&facts->values, arena),
        .formatCount = facts->partial ? 0 : (uint32_t)facts->formats.count, /* none: unknown */
        .pFormats = list_formats(facts, arena),
    };
    return note->pProperties && note->pExtensions && note->pFeatures && note->pValues &&
           note->pFormats;
}

static bool copy_names(vkt_names *names, const VktNamedValue *list, uint32_t count)
{
    for (uint32_t i = 0; i < VKT_MIN(count, VKT_MAX_FACTS); i++)
        if (!vkt_names_try_put(names, list[i].pName, list[i].value))
            return false;
    return true;
}

static bool copy_formats(vkt_facts *facts, const vkt_args_vktDeviceFacts *note)
{
    for (uint32_t i = 0; i < VKT_MIN(note->formatCount, VKT_MAX_FACTS); i++) {
        const VktFormatFacts *from = &note->pFormats[i];
        vkt_format_support support = {from->format, from->linearTilingFeatures,
                                      from->optimalTilingFeatures, from->bufferFeatures};
        if (!vkt_facts_try_put_format(facts, support))
            return false;
    }
    facts->partial = !facts->formats.count;
    return true;
}

static void copy_memory(VkPhysicalDeviceMemoryProperties *memory,
                        const VkPhysicalDeviceMemoryProperties *from)
{
    *memory = *from;
    memory->memoryTypeCount = VKT_MIN(memory->memoryTypeCount, VK_MAX_MEMORY_TYPES);
    memory->memoryHeapCount = VKT_MIN(memory->memoryHeapCount, VK_MAX_MEMORY_HEAPS);
    for (uint32_t i = 0; i < VK_MAX_MEMORY_TYPES; i++)
        if (memory->memoryTypes[i].heapIndex >= memory->memoryHeapCount)
            memory->memoryTypes[i].heapIndex = 0;
}

bool vkt_facts_from_note(vkt_facts *facts, const vkt_args_vktDeviceFacts *note)
{
    facts->properties = note->pProperties->properties;
    vkt_facts_take_driver(facts, note->pProperties);
    copy_memory(&facts->memory, note->pMemory);

    size_t family_count = VKT_MIN(note->queueFamilyCount, VKT_MAX_FACTS);
    if (!VKT_TRY_RESERVE(facts->families, family_count))
        return false;
    for (size_t i = 0; i < family_count; i++)
        facts->families.items[facts->families.count++] = note->pQueueFamilies[i];

    return copy_names(&facts->extensions, note->pExtensions, note->extensionCount) &&
           copy_names(&facts->features, note->pFeatures, note->featureCount) &&
           copy_names(&facts->values, note->pValues, note->valueCount) && copy_formats(facts, note);
}
