/* The binaries of VK_EXT_shader_object.
 *
 * A device must accept the binaries of its own shaderBinaryUUID, and may refuse any other. So the
 * layer reports a UUID of its own, and its binaries hold the SPIR-V. A driver's binary, from a run
 * without the layer, is incompatible; as one of these is to the driver. */
#include "capture/declining.h"

#include "base/map.h"

#include <string.h>

#ifdef VK_EXT_shader_object

#define INCOMPATIBLE ((VkResult)1000482000) /* which older headers name as an error */

static const uint8_t UUID[VK_UUID_SIZE] = "vktrail SPIR-V";

/* The code, the entry point's name, the map entries and their data follow. A binary may go from a
 * 32-bit program to a 64-bit one, so none of it depends on the size of a pointer. */
typedef struct header {
    uint8_t uuid[VK_UUID_SIZE];
    uint32_t code_size, name_size, entry_count, data_size;
} header;

typedef struct entry {
    uint32_t constant, offset, size;
} entry;

typedef struct binary {
    size_t users; /* equal shaders may share a handle */
    header head;
    uint8_t rest[];
} binary;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static vkt_map binaries; /* by key_of */

static uint64_t key_of(VkDevice device, VkShaderEXT shader)
{
    return (uintptr_t)device * UINT64_C(0x9E3779B97F4A7C15) ^ VKT_ID(shader);
}

static uint64_t size_of(const header *head)
{
    return sizeof *head + (uint64_t)head->code_size + head->name_size +
           head->entry_count * (uint64_t)sizeof(entry) + head->data_size;
}

static uint8_t *put(uint8_t *at, const void *bytes, size_t size)
{
    return size ? (uint8_t *)memcpy(at, bytes, size) + size : at;
}

static binary *pack(const VkShaderCreateInfoEXT *info)
{
    const VkSpecializationInfo none = {0};
    const VkSpecializationInfo *constants =
        info->pSpecializationInfo ? info->pSpecializationInfo : &none;
    header head = {.code_size = (uint32_t)info->codeSize,
                   .name_size = (uint32_t)strlen(info->pName) + 1,
                   .entry_count = constants->mapEntryCount,
                   .data_size = (uint32_t)constants->dataSize};
    memcpy(head.uuid, UUID, sizeof UUID);
    binary *packed = malloc(sizeof *packed + size_of(&head) - sizeof head);
    if (!packed)
        return NULL;
    *packed = (binary){1, head};
    uint8_t *at = put(put(packed->rest, info->pCode, head.code_size), info->pName, head.name_size);
    for (uint32_t i = 0; i < head.entry_count; i++) {
        VkSpecializationMapEntry from = constants->pMapEntries[i];
        at = put(at, &(entry){from.constantID, from.offset, (uint32_t)from.size}, sizeof(entry));
    }
    put(at, constants->pData, head.data_size);
    return packed;
}

/* Turns an info with one of the layer's binaries into the one that it was made from. */
static bool unpack(vkt_caller *caller, VkShaderCreateInfoEXT *info)
{
    header head;
    if (info->codeSize < sizeof head)
        return false;
    memcpy(&head, info->pCode, sizeof head);
    if (memcmp(head.uuid, UUID, sizeof UUID) != 0 || size_of(&head) > info->codeSize)
        return false;
    const char *code = (const char *)info->pCode + sizeof head, *name = code + head.code_size;
    const char *at = name + head.name_size;
    VkSpecializationInfo *constants = vkt_caller_scratch(caller, 1, sizeof *constants);
    VkSpecializationMapEntry *entries =
        vkt_caller_scratch(caller, head.entry_count + 1, sizeof *entries);
    if (!constants || !entries || !memchr(name, 0, head.name_size))
        return false;
    for (uint32_t i = 0; i < head.entry_count; i++, at += sizeof(entry)) {
        entry from;
        memcpy(&from, at, sizeof from);
        entries[i] = (VkSpecializationMapEntry){from.constant, from.offset, from.size};
    }
    *constants = (VkSpecializationInfo){head.entry_count, entries, head.data_size, at};
    info->codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT;
    info->codeSize = head.code_size;
    info->pCode = code;
    info->pName = name;
    info->pSpecializationInfo = head.entry_count ? constants : NULL;
    return true;
}

static void remember(VkDevice device, VkShaderEXT shader, const VkShaderCreateInfoEXT *info)
{
    binary *packed = pack(info);
    pthread_mutex_lock(&lock);
    binary *existing = vkt_map_get(&binaries, key_of(device, shader));
    if (existing)
        existing->users++;
    if (existing || !packed || !vkt_map_try_put(&binaries, key_of(device, shader), packed))
        free(packed);
    pthread_mutex_unlock(&lock);
}

/* The first null handle must be that of the binary that is refused, so the shaders before it are
 * created, unless they are to be linked with it. Only those are recorded. */
static void create_shaders(vkt_call *call)
{
    vkt_args_vkCreateShadersEXT *args = call->args;
    uint32_t count = args->createInfoCount, usable = 0;
    VkShaderCreateInfoEXT *infos = vkt_caller_scratch(call->caller, count, sizeof *infos);
    if (!infos) {
        vkt_call_invoke(call);
        return;
    }
    args->pCreateInfos = memcpy(infos, args->pCreateInfos, count * sizeof *infos);
    while (usable < count && (infos[usable].codeType == VK_SHADER_CODE_TYPE_SPIRV_EXT ||
                              unpack(call->caller, &infos[usable])))
        usable++;
    if (usable < count && (infos[usable].flags & VK_SHADER_CREATE_LINK_STAGE_BIT_EXT))
        usable = 0;
    memset(args->pShaders, 0, count * sizeof(VkShaderEXT));
    args->createInfoCount = usable;
    if (usable)
        vkt_call_invoke(call);
    if (usable < count && args->result == VK_SUCCESS)
        args->result = INCOMPATIBLE;
    for (uint32_t i = 0; i < usable; i++)
        if (args->pShaders[i])
            remember(args->device, args->pShaders[i], &infos[i]);
}

static void forget(vkt_call *call)
{
    const vkt_args_vkDestroyShaderEXT *args = call->args;
    uint64_t key = key_of(args->device, args->shader);
    pthread_mutex_lock(&lock);
    binary *found = vkt_map_get(&binaries, key);
    if (found && !--found->users)
        free(vkt_map_remove(&binaries, key));
    pthread_mutex_unlock(&lock);
}

static void get_binary(vkt_call *call)
{
    vkt_args_vkGetShaderBinaryDataEXT *args = call->args;
    pthread_mutex_lock(&lock);
    const binary *found = vkt_map_get(&binaries, key_of(args->device, args->shader));
    pthread_mutex_unlock(&lock);
    size_t size = found ? (size_t)size_of(&found->head) : 0;
    if (!found) {
        args->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    } else if (args->pData && *args->pDataSize < size) {
        args->result = VK_INCOMPLETE;
        size = 0;
    } else if (args->pData) {
        put(put(args->pData, &found->head, sizeof(header)), found->rest, size - sizeof(header));
    }
    *args->pDataSize = size;
}

void vkt_shader_binaries_describe(void *chain)
{
    VkPhysicalDeviceShaderObjectPropertiesEXT *properties =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_PROPERTIES_EXT);
    if (!properties)
        return;
    memcpy(properties->shaderBinaryUUID, UUID, sizeof UUID);
    properties->shaderBinaryVersion = 1;
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateShadersEXT, .invoke = create_shaders},
    {VKT_CMD_vkDestroyShaderEXT, .before = forget},
    {VKT_CMD_vkGetShaderBinaryDataEXT, .invoke = get_binary},
    {0},
};

const vkt_layer_module vkt_shader_binary_module = {hooks, NULL};

#else

void vkt_shader_binaries_describe(void *chain)
{
    (void)chain;
}

const vkt_layer_module vkt_shader_binary_module = {0};

#endif
