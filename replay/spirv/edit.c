#include "replay/spirv/edit.h"

#include <string.h>

enum {
    MAX_ID_BOUND = (1 << 22) - 1,
    MAX_INSTRUCTION_WORDS = 0xffff,
    MAX_CODE_WORDS = 1 << 24,
    VERSION_WITH_ALL_GLOBALS_IN_INTERFACE = 0x10400,
    VERSION_WITH_ADDRESSES = 0x10500,
};

static uint32_t *append(vkt_spirv_words *to, const uint32_t *words, size_t count)
{
    if (!count)
        return NULL;
    VKT_RESERVE(*to, to->count + count);
    to->count += count;
    return memcpy(to->items + to->count - count, words, count * sizeof *words);
}

/* `head` is the operands that come first: a type, a result, both or none. */
static void add(vkt_spirv_edit *edit, vkt_spirv_words *to, SpvOp opcode, const uint32_t *head,
                size_t head_count, const uint32_t *operands, size_t count)
{
    size_t length = 1 + head_count + count;
    edit->is_too_large |= length > MAX_INSTRUCTION_WORDS || to->count > MAX_CODE_WORDS;
    if (edit->is_too_large)
        return;
    VKT_PUSH(*to, (uint32_t)length << SpvWordCountShift | opcode);
    append(to, head, head_count);
    append(to, operands, count);
}

#define EACH_ADDED(instruction, words)                                                             \
    for (const uint32_t *instruction = (words).items;                                              \
         instruction && instruction < (words).items + (words).count;                               \
         instruction += vkt_spirv_length(instruction))

static bool matches(const uint32_t *at, SpvOp opcode, size_t skipped, const uint32_t *operands,
                    size_t count)
{
    return vkt_spirv_opcode(at) == opcode && vkt_spirv_length(at) == 1 + skipped + count &&
           !memcmp(at + 1 + skipped, operands, count * sizeof *operands);
}

/* An instruction before the functions, or among `added`, whose last operands are these. */
static const uint32_t *find(const vkt_spirv_edit *edit, const vkt_spirv_words *added, SpvOp opcode,
                            size_t skipped, const uint32_t *operands, size_t count)
{
    VKT_SPIRV_EACH (at, edit->module) {
        if (vkt_spirv_opcode(at) == SpvOpFunction)
            break;
        if (matches(at, opcode, skipped, operands, count))
            return at;
    }
    EACH_ADDED(at, *added)
    {
        if (matches(at, opcode, skipped, operands, count))
            return at;
    }
    return NULL;
}

vkt_spirv_edit vkt_spirv_edit_begin(const vkt_spirv_module *module)
{
    return (vkt_spirv_edit){.module = module, .bound = module->bound};
}

uint32_t vkt_spirv_new_id(vkt_spirv_edit *edit)
{
    edit->is_too_large |= edit->bound >= MAX_ID_BOUND;
    return edit->is_too_large ? edit->bound : edit->bound++;
}

void vkt_spirv_need_capability(vkt_spirv_edit *edit, uint32_t capability)
{
    if (!find(edit, &edit->capabilities, SpvOpCapability, 0, &capability, 1))
        add(edit, &edit->capabilities, SpvOpCapability, NULL, 0, &capability, 1);
}

void vkt_spirv_need_extension(vkt_spirv_edit *edit, const char *name)
{
    size_t size = strlen(name) + 1, count = (size + 3) / 4;
    uint32_t *words = memcpy(vkt_alloc(count, sizeof *words), name, size);
    if (!find(edit, &edit->extensions, SpvOpExtension, 0, words, count))
        add(edit, &edit->extensions, SpvOpExtension, NULL, 0, words, count);
    free(words);
}

void vkt_spirv_need_addresses(vkt_spirv_edit *edit)
{
    edit->uses_addresses = true;
    vkt_spirv_need_capability(edit, SpvCapabilityPhysicalStorageBufferAddresses);
    if (edit->module->version < VERSION_WITH_ADDRESSES)
        vkt_spirv_need_extension(edit, "SPV_KHR_physical_storage_buffer");
}

uint32_t vkt_spirv_type(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands, size_t count)
{
    bool may_repeat = opcode == SpvOpTypeStruct || opcode == SpvOpTypeArray ||
                      opcode == SpvOpTypeRuntimeArray || opcode == SpvOpTypePointer;
    const uint32_t *found =
        may_repeat ? NULL : find(edit, &edit->declarations, opcode, 1, operands, count);
    if (found)
        return found[1];
    uint32_t id = vkt_spirv_new_id(edit);
    add(edit, &edit->declarations, opcode, &id, 1, operands, count);
    return id;
}

uint32_t vkt_spirv_global(vkt_spirv_edit *edit, SpvOp opcode, uint32_t type,
                          const uint32_t *operands, size_t count)
{
    uint32_t id = vkt_spirv_new_id(edit);
    add(edit, &edit->declarations, opcode, (uint32_t[]){type, id}, 2, operands, count);
    if (opcode == SpvOpVariable && edit->module->version >= VERSION_WITH_ALL_GLOBALS_IN_INTERFACE)
        VKT_PUSH(edit->variables, id);
    return id;
}

uint32_t vkt_spirv_constant(vkt_spirv_edit *edit, uint32_t value)
{
    uint64_t key = value + UINT64_C(1);
    uint32_t id = (uint32_t)(uintptr_t)vkt_map_get(&edit->constants, key);
    if (id)
        return id;
    id =
        vkt_spirv_global(edit, SpvOpConstant, VKT_SPIRV_TYPE(edit, SpvOpTypeInt, 32, 0), &value, 1);
    vkt_map_put(&edit->constants, key, (void *)(uintptr_t)id);
    return id;
}

void vkt_spirv_annotate(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands, size_t count)
{
    add(edit, &edit->annotations, opcode, NULL, 0, operands, count);
}

void vkt_spirv_replace(vkt_spirv_edit *edit, const uint32_t *instruction)
{
    VKT_PUSH(
        edit->replacements,
        (vkt_spirv_replacement){(uint32_t)(instruction - edit->module->code), edit->code.count});
}

static vkt_spirv_words *destination(vkt_spirv_edit *edit)
{
    return edit->is_in_function ? &edit->functions : &edit->code;
}

uint32_t vkt_spirv_value(vkt_spirv_edit *edit, SpvOp opcode, uint32_t type,
                         const uint32_t *operands, size_t count)
{
    uint32_t id = vkt_spirv_new_id(edit);
    edit->is_in_function |= opcode == SpvOpFunction;
    add(edit, destination(edit), opcode, (uint32_t[]){type, id}, 2, operands, count);
    return id;
}

void vkt_spirv_statement(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands, size_t count)
{
    add(edit, destination(edit), opcode, NULL, 0, operands, count);
    edit->is_in_function &= opcode != SpvOpFunctionEnd;
}

uint32_t *vkt_spirv_copy(vkt_spirv_edit *edit, const uint32_t *instruction)
{
    edit->is_too_large |= destination(edit)->count > MAX_CODE_WORDS;
    return append(destination(edit), instruction, vkt_spirv_length(instruction));
}

static bool precedes_annotations(SpvOp opcode)
{
    switch (opcode) {
    case SpvOpCapability:
    case SpvOpExtension:
    case SpvOpExtInstImport:
    case SpvOpMemoryModel:
    case SpvOpEntryPoint:
    case SpvOpExecutionMode:
    case SpvOpExecutionModeId:
    case SpvOpString:
    case SpvOpSourceExtension:
    case SpvOpSource:
    case SpvOpSourceContinued:
    case SpvOpName:
    case SpvOpMemberName:
    case SpvOpModuleProcessed:
        return true;
    default:
        return false;
    }
}

static void move(vkt_spirv_words *to, vkt_spirv_words *section)
{
    append(to, section->items, section->count);
    VKT_ARRAY_FREE(*section);
}

/* Writes one instruction of the result, after the new sections that belong before it. */
static void put(vkt_spirv_edit *edit, vkt_spirv_words *out, const uint32_t *at)
{
    SpvOp opcode = vkt_spirv_opcode(at);
    if (opcode != SpvOpCapability)
        move(out, &edit->extensions);
    if (!precedes_annotations(opcode))
        move(out, &edit->annotations);
    if (opcode == SpvOpFunction)
        move(out, &edit->declarations);
    uint32_t length = vkt_spirv_length(at), *copy = append(out, at, length);
    if (opcode == SpvOpMemoryModel && length > 1 && edit->uses_addresses)
        copy[1] = SpvAddressingModelPhysicalStorageBuffer64;
    if (opcode == SpvOpEntryPoint) {
        edit->is_too_large |= length + edit->variables.count > MAX_INSTRUCTION_WORDS;
        *copy += (uint32_t)edit->variables.count << SpvWordCountShift;
        append(out, edit->variables.items, edit->variables.count);
    }
}

static void assemble(vkt_spirv_edit *edit, vkt_spirv_words *out)
{
    const vkt_spirv_module *module = edit->module;
    append(out, module->code, VKT_SPIRV_HEADER_WORDS)[3] = edit->bound;
    move(out, &edit->capabilities);
    const vkt_spirv_replacement *replacements = edit->replacements.items;
    size_t next = 0, count = edit->replacements.count;
    VKT_SPIRV_EACH (at, module) {
        if (next == count || module->code + replacements[next].at != at) {
            put(edit, out, at);
            continue;
        }
        size_t word = replacements[next++].begin;
        size_t end = next < count ? replacements[next].begin : edit->code.count;
        for (; word < end; word += vkt_spirv_length(edit->code.items + word))
            put(edit, out, edit->code.items + word);
    }
    EACH_ADDED(at, edit->functions)
    {
        put(edit, out, at);
    }
}

uint32_t *vkt_spirv_edit_end(vkt_spirv_edit *edit, vkt_arena *arena, size_t *size)
{
    vkt_spirv_words out = {0};
    if (!edit->is_too_large)
        assemble(edit, &out);
    *size = out.count * sizeof *out.items;
    uint32_t *code = edit->is_too_large ? NULL : vkt_arena_memdup(arena, out.items, *size);
    vkt_spirv_words *all[] = {&out,
                              &edit->capabilities,
                              &edit->extensions,
                              &edit->annotations,
                              &edit->declarations,
                              &edit->variables,
                              &edit->code,
                              &edit->functions};
    for (size_t i = 0; i < VKT_COUNT(all); i++)
        VKT_ARRAY_FREE(*all[i]);
    VKT_ARRAY_FREE(edit->replacements);
    vkt_map_free(&edit->constants);
    return code;
}
