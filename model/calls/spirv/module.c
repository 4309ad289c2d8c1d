#define SPV_ENABLE_UTILITY_CODE
#include "model/calls/spirv/module.h"

#include <string.h>

/* The header has only an inline definition. */
extern void SpvHasResultAndType(SpvOp opcode, bool *hasResult, bool *hasResultType);

enum {
    MAX_ID_BOUND = 1 << 22, /* SPIR-V's universal limit */
    MAX_ARRAY_NESTING = 16,
    BUILT_IN_SAMPLER_HEAP = 5122,
    BUILT_IN_RESOURCE_HEAP = 5123,
};

const char *vkt_spirv_string(const uint32_t *instruction, uint32_t index)
{
    uint32_t length = vkt_spirv_length(instruction);
    return index < length && memchr(instruction + index, 0, (length - index) * sizeof *instruction)
               ? (const char *)(instruction + index)
               : NULL;
}

uint32_t vkt_spirv_bits(const uint32_t *type)
{
    if (vkt_spirv_opcode(type) == SpvOpTypeInt) {
        uint32_t bits = vkt_spirv_word(type, 2);
        return bits == 8 || bits == 16 || bits == 32 || bits == 64 ? bits : 0;
    }
    return vkt_spirv_is_address(type) ? 64 : vkt_spirv_opcode(type) == SpvOpTypeBool;
}

uint32_t vkt_spirv_part_count(const vkt_spirv_module *module, uint32_t type)
{
    const uint32_t *at = vkt_spirv_definition(module, type);
    switch (vkt_spirv_opcode(at)) {
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        return vkt_spirv_word(at, 3);
    case SpvOpTypeArray: {
        const uint32_t *length = vkt_spirv_definition(module, vkt_spirv_word(at, 3));
        return vkt_spirv_opcode(length) == SpvOpConstant ? vkt_spirv_word(length, 3) : 0;
    }
    case SpvOpTypeStruct:
        return vkt_spirv_length(at) - 2;
    default:
        return 0;
    }
}

uint32_t vkt_spirv_part_type(const vkt_spirv_module *module, uint32_t type, uint32_t index)
{
    const uint32_t *at = vkt_spirv_definition(module, type);
    SpvOp opcode = vkt_spirv_opcode(at);
    if (opcode == SpvOpTypeStruct)
        return index < vkt_spirv_length(at) - 2 ? at[2 + index] : 0;
    return opcode == SpvOpTypeVector || opcode == SpvOpTypeMatrix || vkt_spirv_is_array(at)
               ? vkt_spirv_word(at, 2)
               : 0;
}

static vkt_spirv_member *find_member(const vkt_spirv_module *module, uint32_t type, uint32_t index)
{
    const uint32_t *at = vkt_spirv_definition(module, type);
    return vkt_spirv_opcode(at) == SpvOpTypeStruct && index < vkt_spirv_length(at) - 2
               ? &module->members.items[module->ids[type].first_member + index]
               : NULL;
}

vkt_spirv_member vkt_spirv_member_of(const vkt_spirv_module *module, uint32_t type, uint32_t index)
{
    const vkt_spirv_member *member = find_member(module, type, index);
    return member ? *member : (vkt_spirv_member){0};
}

static uint32_t saturate(uint64_t size)
{
    return (uint32_t)VKT_MIN(size, VKT_SPIRV_UNBOUNDED);
}

static uint32_t strided_size(uint32_t count, uint32_t stride, uint32_t last)
{
    return count && stride ? saturate((uint64_t)(count - 1) * stride + last) : VKT_SPIRV_UNBOUNDED;
}

static uint32_t size_in(const vkt_spirv_module *module, uint32_t type, vkt_spirv_member member,
                        int depth)
{
    if (!member.matrix_stride)
        return vkt_spirv_about(module, type)->size;
    const uint32_t *at = vkt_spirv_definition(module, type);
    uint32_t count = vkt_spirv_part_count(module, type), part = vkt_spirv_word(at, 2);
    if (vkt_spirv_is_array(at) && depth < MAX_ARRAY_NESTING)
        return strided_size(count, module->ids[type].array_stride,
                            size_in(module, part, member, depth + 1));
    if (vkt_spirv_opcode(at) != SpvOpTypeMatrix)
        return vkt_spirv_about(module, type)->size;
    if (!member.is_row_major)
        return strided_size(count, member.matrix_stride, vkt_spirv_about(module, part)->size);
    uint64_t scalar = vkt_spirv_about(module, vkt_spirv_part_type(module, part, 0))->size;
    return strided_size(vkt_spirv_part_count(module, part), member.matrix_stride,
                        saturate(scalar * count));
}

uint32_t vkt_spirv_size_in(const vkt_spirv_module *module, uint32_t type, vkt_spirv_member member)
{
    return size_in(module, type, member, 0);
}

static void measure_struct(const vkt_spirv_module *module, const uint32_t *at, vkt_spirv_id *type)
{
    uint32_t size = 0, packed_size = 0;
    bool is_float = true;
    for (uint32_t i = 2; i < vkt_spirv_length(at); i++) {
        vkt_spirv_member member = vkt_spirv_member_of(module, at[1], i - 2);
        uint32_t end = saturate((uint64_t)member.offset + vkt_spirv_size_in(module, at[i], member));
        size = VKT_MAX(size, end);
        packed_size = saturate((uint64_t)packed_size + vkt_spirv_about(module, at[i])->packed_size);
        is_float &= vkt_spirv_about(module, at[i])->is_float;
    }
    type->size = size;
    type->packed_size = packed_size;
    type->is_float = is_float;
}

/* A type's parts come before it, but for addresses, whose size is known from the start. */
static void measure(const vkt_spirv_module *module, const uint32_t *at, vkt_spirv_id *type)
{
    SpvOp opcode = vkt_spirv_opcode(at);
    const vkt_spirv_id *part = vkt_spirv_about(module, vkt_spirv_word(at, 2));
    uint32_t count = vkt_spirv_part_count(module, at[1]);
    if (opcode == SpvOpTypeInt || opcode == SpvOpTypeFloat) {
        type->size = type->packed_size = vkt_spirv_word(at, 2) / 8;
        type->is_float = opcode == SpvOpTypeFloat;
    } else if (opcode == SpvOpTypeStruct) {
        measure_struct(module, at, type);
    } else if (vkt_spirv_part_type(module, at[1], 0)) {
        uint32_t stride = opcode == SpvOpTypeVector ? part->size : type->array_stride;
        uint64_t least = opcode == SpvOpTypeArray && !count ? 1 : count;
        type->size = strided_size(count, stride, part->size);
        type->packed_size = saturate(least * part->packed_size);
        type->is_float = part->is_float;
    }
}

static void decorate(vkt_spirv_id *id, uint32_t decoration, uint32_t value)
{
    if (decoration == SpvDecorationDescriptorSet) {
        id->set = value;
    } else if (decoration == SpvDecorationBuiltIn &&
               (value == BUILT_IN_SAMPLER_HEAP || value == BUILT_IN_RESOURCE_HEAP)) {
        id->set = VKT_SET_OF_HEAP;
    } else if (decoration == SpvDecorationBinding) {
        id->binding = value;
    } else if (decoration == SpvDecorationArrayStride) {
        id->array_stride = value;
    } else if (decoration == SpvDecorationBufferBlock) {
        id->is_buffer_block = true;
    } else if (decoration == SpvDecorationSpecId) {
        id->has_spec_id = true;
        id->spec_id = value;
    }
}

static void decorate_member(vkt_spirv_member *member, uint32_t decoration, uint32_t value)
{
    if (decoration == SpvDecorationOffset)
        member->offset = value;
    else if (decoration == SpvDecorationMatrixStride)
        member->matrix_stride = value;
    else if (decoration == SpvDecorationRowMajor)
        member->is_row_major = true;
}

static bool is_newer_value(const uint32_t *at)
{
    uint32_t opcode = vkt_spirv_opcode(at);
    return opcode == VKT_SPIRV_OP_RAW_ACCESS_CHAIN || opcode == VKT_SPIRV_OP_UNTYPED_VARIABLE ||
           opcode == VKT_SPIRV_OP_UNTYPED_ARRAY_LENGTH || opcode == VKT_SPIRV_OP_BUFFER_POINTER ||
           opcode == VKT_SPIRV_OP_UNTYPED_IMAGE_TEXEL_POINTER ||
           opcode == VKT_SPIRV_OP_CONSTANT_SIZE_OF || vkt_spirv_is_untyped_chain(at);
}

/* Returns false where memory ran out, or the result's id is out of bounds or taken. */
static bool define(vkt_spirv_module *module, const uint32_t *at)
{
    bool has_result, has_type;
    SpvHasResultAndType(vkt_spirv_opcode(at), &has_result, &has_type);
    if (is_newer_value(at))
        has_result = has_type = true;
    has_result |= vkt_spirv_opcode(at) == VKT_SPIRV_OP_TYPE_UNTYPED_POINTER ||
                  vkt_spirv_opcode(at) == VKT_SPIRV_OP_TYPE_BUFFER;
    if (!has_result)
        return true;
    uint32_t result = vkt_spirv_word(at, has_type ? 2 : 1);
    if (!result || result >= module->bound || module->ids[result].definition)
        return false;
    vkt_spirv_id *id = &module->ids[result];
    if (vkt_spirv_opcode(at) == SpvOpTypeStruct) {
        size_t count = module->members.count + vkt_spirv_length(at) - 2;
        if (!VKT_TRY_RESERVE(module->members, count))
            return false;
        id->first_member = (uint32_t)module->members.count;
        while (module->members.count < count)
            module->members.items[module->members.count++] = (vkt_spirv_member){0};
    }
    id->definition = (uint32_t)(at - module->code);
    id->type = has_type ? at[1] : 0;
    if (vkt_spirv_is_address(at))
        id->size = sizeof(uint64_t);
    return true;
}

/* Decorations come before the types that they lay out. Returns false where some are hidden in a
 * group, which is deprecated. */
static bool lay_out(vkt_spirv_module *module)
{
    bool is_whole = true;
    VKT_SPIRV_EACH (at, module) {
        SpvOp opcode = vkt_spirv_opcode(at);
        uint32_t target = vkt_spirv_word(at, 1);
        if (opcode == SpvOpFunction)
            break;
        if (!target || target >= module->bound)
            continue;
        if (opcode == SpvOpDecorate) {
            decorate(&module->ids[target], vkt_spirv_word(at, 2), vkt_spirv_word(at, 3));
        } else if (opcode == SpvOpMemberDecorate) {
            vkt_spirv_member *member = find_member(module, target, vkt_spirv_word(at, 2));
            if (member)
                decorate_member(member, vkt_spirv_word(at, 3), vkt_spirv_word(at, 4));
        } else if (opcode >= SpvOpTypeInt && opcode <= SpvOpTypeStruct) {
            measure(module, at, &module->ids[target]);
        } else if (opcode == SpvOpGroupDecorate || opcode == SpvOpGroupMemberDecorate) {
            is_whole = false;
        }
    }
    return is_whole;
}

bool vkt_spirv_open(vkt_spirv_module *module, const uint32_t *code, size_t size)
{
    *module = (vkt_spirv_module){code};
    size_t words = size / sizeof *code;
    if (!code || words < VKT_SPIRV_HEADER_WORDS || words > UINT32_MAX / sizeof *code ||
        code[0] != SpvMagicNumber)
        return false;
    module->version = code[1];
    module->ids = code[3] && code[3] <= MAX_ID_BOUND ? calloc(code[3], sizeof *module->ids) : NULL;
    module->bound = module->ids ? code[3] : 0;
    uint32_t at = VKT_SPIRV_HEADER_WORDS;
    while (at < words && vkt_spirv_length(code + at) && vkt_spirv_length(code + at) <= words - at &&
           define(module, code + at))
        at += vkt_spirv_length(code + at);
    module->words = at;
    return lay_out(module) && at == words && module->ids;
}

void vkt_spirv_close(vkt_spirv_module *module)
{
    free(module->ids);
    free(module->members.items);
    *module = (vkt_spirv_module){0};
}
