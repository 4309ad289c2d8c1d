#include "replay/preflight/spirv.h"

#include "base/map.h"

#include <spirv/unified1/spirv.h>
#include <string.h>

enum {
    HEADER_WORDS = 5
};

typedef struct reading {
    vkt_spirv_needs needs;
    vkt_map definitions;             /* id to its instruction: types, constants and variables */
    vkt_map spec_ids, buffer_blocks; /* id to its decoration */
    vkt_map sizes;                   /* id of a type to its least size, as a number */
    uint32_t entry_points, workgroup_id;
    bool computes;
    const uint32_t *local_size_ids;
} reading;

static uint32_t length_of(const uint32_t *instruction)
{
    return *instruction >> SpvWordCountShift;
}

/* Both take NULL, and give 0 for what is not there. */
static SpvOp opcode(const uint32_t *instruction)
{
    return instruction ? *instruction & SpvOpCodeMask : SpvOpNop;
}

static uint32_t word(const uint32_t *instruction, uint32_t index)
{
    return instruction && index < length_of(instruction) ? instruction[index] : 0;
}

static const uint32_t *definition(const reading *module, uint32_t id)
{
    return vkt_map_get(&module->definitions, id);
}

static void add_once(vkt_spirv_names *names, const char *name)
{
    VKT_EACH (known, *names)
        if (*known == name)
            return;
    if (names->count < VKT_MAX_SPIRV_NAMES)
        VKT_PUSH(*names, name);
}

/* A capability may have several names, of which vk.xml uses one. */
static void add_capability(reading *module, uint32_t number)
{
    static const struct {
        uint32_t number;
        const char *name;
    } capabilities[] = {
#include "generated/spirv_capabilities.inc"
    };
    for (size_t i = 0; i < VKT_COUNT(capabilities); i++)
        if (capabilities[i].number == number)
            add_once(&module->needs.names, capabilities[i].name);
}

static vkt_spirv_number number_of(const reading *module, uint32_t id)
{
    const uint32_t *constant = definition(module, id),
                   *special = vkt_map_get(&module->spec_ids, id);
    if (opcode(constant) != SpvOpConstant && opcode(constant) != SpvOpSpecConstant)
        return (vkt_spirv_number){1};
    return (vkt_spirv_number){word(constant, 3), special != NULL, word(special, 3)};
}

static uint64_t size_of(const reading *module, uint32_t type)
{
    return (uintptr_t)vkt_map_get(&module->sizes, type);
}

/* Without padding, and with one element where an array's length may be specialized. */
static uint64_t measure(const reading *module, const uint32_t *type)
{
    uint64_t size = 0;
    vkt_spirv_number length = number_of(module, word(type, 3));
    switch (opcode(type)) {
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
        return word(type, 2) / 8;
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        return size_of(module, word(type, 2)) * word(type, 3);
    case SpvOpTypeArray:
        return size_of(module, word(type, 2)) * (length.is_special ? 1 : length.value);
    case SpvOpTypeStruct:
        for (uint32_t i = 2; i < length_of(type); i++)
            size += size_of(module, type[i]);
        return size;
    default:
        return 0;
    }
}

static uint32_t pointee_of(const reading *module, const uint32_t *variable)
{
    return word(definition(module, word(variable, 1)), 3);
}

static const char *indexing_feature(const reading *module, const uint32_t *variable)
{
    const uint32_t *array = definition(module, pointee_of(module, variable));
    if (opcode(array) != SpvOpTypeArray && opcode(array) != SpvOpTypeRuntimeArray)
        return NULL;
    const uint32_t *element = definition(module, word(array, 2));
    switch (word(variable, 3)) {
    case SpvStorageClassUniformConstant:
        return opcode(element) == SpvOpTypeImage && word(element, 7) == 2 /* not sampled */
                   ? "shaderStorageImageArrayDynamicIndexing"
                   : "shaderSampledImageArrayDynamicIndexing";
    case SpvStorageClassUniform:
        return vkt_map_get(&module->buffer_blocks, word(array, 2))
                   ? "shaderStorageBufferArrayDynamicIndexing"
                   : "shaderUniformBufferArrayDynamicIndexing";
    case SpvStorageClassStorageBuffer:
        return "shaderStorageBufferArrayDynamicIndexing";
    default:
        return NULL;
    }
}

static void read_access(reading *module, const uint32_t *chain)
{
    const uint32_t *variable = definition(module, word(chain, 3));
    /* Of all values, only constants have a definition here. */
    if (opcode(variable) != SpvOpVariable || length_of(chain) < 5 || definition(module, chain[4]))
        return;
    const char *feature = indexing_feature(module, variable);
    if (feature)
        add_once(&module->needs.indexings, feature);
}

static void read_decoration(reading *module, const uint32_t *at)
{
    if (word(at, 2) == SpvDecorationSpecId)
        vkt_map_put(&module->spec_ids, word(at, 1), (void *)at);
    else if (word(at, 2) == SpvDecorationBufferBlock)
        vkt_map_put(&module->buffer_blocks, word(at, 1), (void *)at);
    else if (word(at, 2) == SpvDecorationBuiltIn && word(at, 3) == SpvBuiltInWorkgroupSize)
        module->workgroup_id = word(at, 1);
}

static void read_instruction(reading *module, const uint32_t *at)
{
    SpvOp op = opcode(at);
    if (op == SpvOpCapability) {
        add_capability(module, word(at, 1));
    } else if (op == SpvOpExtension && memchr(at + 1, 0, (length_of(at) - 1) * sizeof *at)) {
        add_once(&module->needs.names, (const char *)(at + 1));
    } else if (op == SpvOpEntryPoint) {
        module->entry_points++;
        module->computes = word(at, 1) == SpvExecutionModelGLCompute;
    } else if (op == SpvOpExecutionMode && word(at, 2) == SpvExecutionModeLocalSize) {
        for (uint32_t i = 0; i < 3; i++)
            module->needs.workgroup.size[i].value = word(at, 3 + i);
    } else if (op == SpvOpExecutionModeId && word(at, 2) == SpvExecutionModeLocalSizeId) {
        module->local_size_ids = at;
    } else if (op == SpvOpDecorate) {
        read_decoration(module, at);
    } else if (op >= SpvOpTypeVoid && op <= SpvOpTypePointer) {
        vkt_map_put(&module->sizes, word(at, 1),
                    (void *)(uintptr_t)VKT_MIN(measure(module, at), UINT32_MAX));
        vkt_map_put(&module->definitions, word(at, 1), (void *)at);
    } else if ((op >= SpvOpConstantTrue && op <= SpvOpSpecConstantOp) || op == SpvOpVariable) {
        vkt_map_put(&module->definitions, word(at, 2), (void *)at);
        if (op == SpvOpVariable && word(at, 3) == SpvStorageClassWorkgroup)
            module->needs.workgroup.shared_bytes += size_of(module, pointee_of(module, at));
    } else if (op == SpvOpAccessChain || op == SpvOpInBoundsAccessChain) {
        read_access(module, at);
    }
}

static void settle_workgroup(reading *module)
{
    /* The built-in overrides the execution mode. Both list their ids from the fourth word. */
    const uint32_t *ids = definition(module, module->workgroup_id);
    if (!ids)
        ids = module->local_size_ids;
    for (uint32_t i = 0; ids && i < 3; i++)
        module->needs.workgroup.size[i] = number_of(module, word(ids, 3 + i));
    if (module->entry_points != 1 || !module->computes)
        module->needs.workgroup = (vkt_workgroup){0};
}

vkt_spirv_needs vkt_spirv_read(const uint32_t *code, size_t word_count)
{
    if (word_count < HEADER_WORDS || code[0] != SpvMagicNumber)
        return (vkt_spirv_needs){0};
    reading module = {.needs.version = code[1]};
    for (size_t at = HEADER_WORDS;
         at < word_count && length_of(code + at) && length_of(code + at) <= word_count - at;
         at += length_of(code + at))
        read_instruction(&module, code + at);
    settle_workgroup(&module);
    vkt_map_free(&module.definitions);
    vkt_map_free(&module.spec_ids);
    vkt_map_free(&module.buffer_blocks);
    vkt_map_free(&module.sizes);
    return module.needs;
}

void vkt_spirv_needs_free(vkt_spirv_needs *needs)
{
    VKT_ARRAY_FREE(needs->names);
    VKT_ARRAY_FREE(needs->indexings);
}

uint32_t vkt_spirv_specialize(vkt_spirv_number number, const VkSpecializationInfo *info)
{
    for (uint32_t i = 0; number.is_special && info && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->constantID == number.constant_id && entry->size == sizeof number.value &&
            (uint64_t)entry->offset + entry->size <= info->dataSize)
            memcpy(&number.value, (const char *)info->pData + entry->offset, entry->size);
    }
    return number.value;
}
