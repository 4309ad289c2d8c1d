/* Lookups by name and value in the tables of reflect.h. */
#include "format/codec/reflect.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_extension(const void *name, const void *extension)
{
    return strcmp(name, ((const vkt_extension_info *)extension)->name);
}

const vkt_extension_info *vkt_extension_find(const char *name)
{
    return bsearch(name, vkt_extensions, vkt_extension_count, sizeof *vkt_extensions,
                   compare_extension);
}

static int compare_numbers(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int compare_struct(const void *stype, const void *type)
{
    return compare_numbers(*(const uint32_t *)stype, (*(const vkt_type *const *)type)->stype);
}

const vkt_type *vkt_struct_find(VkStructureType stype)
{
    const vkt_type *const *found =
        bsearch(&stype, vkt_structs, vkt_struct_count, sizeof *vkt_structs, compare_struct);
    return found ? *found : NULL;
}

const vkt_enumerant *vkt_enumerant_find(const vkt_type *type, int64_t value)
{
    uint32_t low = 0, high = type->enumerants ? type->count : 0;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (type->enumerants[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    bool is_found = type->enumerants && low < type->count && type->enumerants[low].value == value;
    return is_found ? &type->enumerants[low] : NULL;
}

const vkt_enumerant *vkt_enumerant_named(const vkt_type *type, const char *name)
{
    for (uint32_t i = 0; type->enumerants && i < type->count; i++)
        if (!strcmp(type->enumerants[i].name, name))
            return &type->enumerants[i];
    return NULL;
}

uint32_t vkt_command_named(const char *name)
{
    for (uint32_t id = 0; id < VKT_COMMAND_LIMIT; id++)
        if (vkt_commands[id].name && !strcmp(vkt_commands[id].name, name))
            return id;
    return VKT_CMD_UNKNOWN;
}

vkt_name vkt_enum_name(const vkt_type *type, int64_t value)
{
    vkt_name name;
    const vkt_enumerant *enumerant = vkt_enumerant_find(type, value);
    if (enumerant)
        snprintf(name.text, sizeof name.text, "%s", enumerant->name);
    else
        snprintf(name.text, sizeof name.text, "%" PRId64, value);
    return name;
}

static int compare_named_struct(const void *stype, const void *named)
{
    return compare_numbers(*(const uint32_t *)stype, ((const vkt_named_struct *)named)->stype);
}

vkt_name vkt_struct_name(VkStructureType stype)
{
    vkt_name name;
    const vkt_named_struct *named = bsearch(&stype, vkt_named_structs, vkt_named_struct_count,
                                            sizeof *vkt_named_structs, compare_named_struct);
    if (named)
        snprintf(name.text, sizeof name.text, "%s", named->name);
    else
        snprintf(name.text, sizeof name.text, "sType %" PRIu32, (uint32_t)stype);
    return name;
}

VkObjectType vkt_object_type_of_debug_report(VkDebugReportObjectTypeEXT type)
{
    switch (type) {
    case VK_DEBUG_REPORT_OBJECT_TYPE_SURFACE_KHR_EXT:
        return VK_OBJECT_TYPE_SURFACE_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT:
        return VK_OBJECT_TYPE_SWAPCHAIN_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT_EXT:
        return VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DISPLAY_KHR_EXT:
        return VK_OBJECT_TYPE_DISPLAY_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_DISPLAY_MODE_KHR_EXT:
        return VK_OBJECT_TYPE_DISPLAY_MODE_KHR;
    case VK_DEBUG_REPORT_OBJECT_TYPE_VALIDATION_CACHE_EXT_EXT:
        return VK_OBJECT_TYPE_VALIDATION_CACHE_EXT;
    default:
        return (VkObjectType)type;
    }
}
