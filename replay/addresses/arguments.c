#include "replay/addresses/arguments.h"

#include "model/calls/lifetime.h"
#include "replay/addresses/addresses.h"
#include "replay/addresses/shader.h"

#include <string.h>

/* Replay builds nothing on the host, so VkDeviceOrHostAddress[Const]KHR is a device's. */
static bool is_address(const vkt_type *type)
{
    static const char either[] = "VkDeviceOrHostAddress";
    return type == &vkt_type_VkDeviceAddress ||
           (type->kind == VKT_KIND_UNION && !strncmp(type->name, either, sizeof either - 1));
}

static bool holds_address(const vkt_type *type)
{
    if (is_address(type))
        return true;
    bool has_members = type->kind == VKT_KIND_STRUCT || type->kind == VKT_KIND_UNION;
    for (uint32_t i = 0; has_members && i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        if (member->type && !(member->flags & VKT_MEMBER_OUTPUT) && holds_address(member->type))
            return true;
    }
    return false;
}

bool vkt_command_takes_shaders(vkt_command command)
{
    const vkt_member *outputs = vkt_args_types[command] ? vkt_command_outputs(command) : NULL;
    VkObjectType type = outputs ? outputs->type->object_type : VK_OBJECT_TYPE_UNKNOWN;
#ifdef VK_EXT_shader_object
    if (type == VK_OBJECT_TYPE_SHADER_EXT)
        return true;
#endif
    return type == VK_OBJECT_TYPE_SHADER_MODULE || type == VK_OBJECT_TYPE_PIPELINE;
}

bool vkt_command_takes_addresses(vkt_command command)
{
    return vkt_args_types[command] &&
           (vkt_command_takes_shaders(command) || holds_address(vkt_args_types[command]));
}

bool vkt_shader_code_of(const vkt_visit *visit, vkt_shader_code *shader)
{
    if (visit->type == &vkt_type_VkShaderModuleCreateInfo) {
        VkShaderModuleCreateInfo *info = visit->value;
        *shader = (vkt_shader_code){(const void **)&info->pCode, &info->codeSize};
        return true;
    }
#ifdef VK_EXT_shader_object
    if (visit->type == &vkt_type_VkShaderCreateInfoEXT) {
        VkShaderCreateInfoEXT *info = visit->value;
        *shader = (vkt_shader_code){&info->pCode, &info->codeSize,
                                    info->codeType == VK_SHADER_CODE_TYPE_BINARY_EXT};
        return true;
    }
#endif
    return false;
}

static void translate_shader(vkt_replay *replay, vkt_device *device, vkt_shader_code shader)
{
    bool is_software = replay->target->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    vkt_table_place tables[VKT_SPACE_COUNT];
    for (vkt_address_space space = 0; space < VKT_SPACE_COUNT; space++) {
        uint32_t rows = vkt_address_rows_searched(device, space);
        tables[space] = (vkt_table_place){rows ? vkt_address_table_of(replay, device, space) : 0,
                                          rows, is_software};
    }
    vkt_translated_shader translated =
        vkt_shader_translate(*shader.code, *shader.size, tables, &replay->arena);
    if (translated.code) {
        *shader.code = translated.code;
        *shader.size = translated.size;
    }
}

static bool translate(void *context, const vkt_visit *visit)
{
    vkt_replay *replay = context;
    vkt_device *device = replay->subject->device;
    vkt_shader_code shader;
    if (visit->is_output)
        return false;
    if (is_address(visit->type)) {
        VkDeviceAddress *address = visit->value;
        *address = vkt_live_address(device, VKT_SPACE_BUFFERS, *address);
        return false;
    }
    if (vkt_shader_code_of(visit, &shader) && !shader.is_binary)
        translate_shader(replay, device, shader);
    return true;
}

bool vkt_translate_addresses(vkt_replay *replay, vkt_record *record)
{
    if (replay->subject && replay->subject->device && replay->subject->device->addresses)
        vkt_walk(vkt_args_types[record->command], record->args, translate, replay);
    return !replay->error->status;
}
