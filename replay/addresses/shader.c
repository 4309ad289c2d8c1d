/* A pointer that is cast from an integer loses what the members on its way said of it: the layout
 * of a matrix, Coherent, Volatile. So the distance is looked up for the address that is accessed,
 * but added to the pointer that its access chains start from, and the chains are made again:
 *
 *     %p = OpAccessChain %base %i          %p = OpAccessChain %base %i
 *                                          %live = OpFunctionCall %search %base %p    (with casts)
 *                                          %q = OpAccessChain %live %i
 *     OpStore %p %value                    OpStore %q %value */
#include "replay/addresses/shader.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <string.h>

enum {
    MAX_CHAINS = 64,
    FIRST_EXTENSION_OPCODE = 4096,
    /* Opcodes that the oldest supported headers lack. */
    OP_COOPERATIVE_MATRIX_LOAD = 4457,
    OP_COOPERATIVE_MATRIX_STORE = 4458,
    OP_COOPERATIVE_VECTOR_LOAD = 5302,
    OP_COOPERATIVE_VECTOR_STORE = 5303,
    OP_COOPERATIVE_MATRIX_LOAD_TENSOR = 5367,
    OP_COOPERATIVE_MATRIX_STORE_TENSOR = 5368,
};

typedef struct translator {
    const vkt_spirv_module *module;
    const vkt_table_place *tables;
    vkt_spirv_edit edit;
    uint32_t pair, searches[VKT_SPACE_COUNT]; /* 0 until they are needed */
    const char *flaw;
} translator;

static bool is_address_type(const uint32_t *type)
{
    return vkt_spirv_is_address(type) ||
           (vkt_spirv_opcode(type) == VKT_SPIRV_OP_TYPE_UNTYPED_POINTER &&
            vkt_spirv_word(type, 2) == SpvStorageClassPhysicalStorageBuffer);
}

static bool is_address(const translator *self, uint32_t id)
{
    return is_address_type(vkt_spirv_type_of(self->module, id));
}

static bool writes_through_last_operand(const translator *self, const uint32_t *at)
{
    const uint32_t *import = vkt_spirv_definition(self->module, vkt_spirv_word(at, 3));
    const char *set = vkt_spirv_string(import, 2);
    uint32_t function = vkt_spirv_word(at, 4);
    return set && !strcmp(set, "GLSL.std.450") &&
           (function == GLSLstd450Modf || function == GLSLstd450Frexp);
}

/* A bit for each operand through which an instruction accesses memory. */
static uint32_t accessed_operands(const translator *self, const uint32_t *at)
{
    uint32_t opcode = vkt_spirv_opcode(at);
    switch (opcode) {
    case SpvOpStore:
    case SpvOpAtomicStore:
    case SpvOpCooperativeMatrixStoreNV:
    case OP_COOPERATIVE_MATRIX_STORE:
    case OP_COOPERATIVE_VECTOR_STORE:
    case OP_COOPERATIVE_MATRIX_STORE_TENSOR:
        return 1 << 1;
    case SpvOpCopyMemory:
    case SpvOpCopyMemorySized:
        return 1 << 1 | 1 << 2;
    case SpvOpLoad:
    case SpvOpAtomicFAddEXT:
    case SpvOpAtomicFMinEXT:
    case SpvOpAtomicFMaxEXT:
    case SpvOpCooperativeMatrixLoadNV:
    case OP_COOPERATIVE_MATRIX_LOAD:
    case OP_COOPERATIVE_VECTOR_LOAD:
    case OP_COOPERATIVE_MATRIX_LOAD_TENSOR:
        return 1 << 3;
    case SpvOpExtInst:
        return writes_through_last_operand(self, at) ? 1 << 6 : 0;
    default:
        return opcode >= SpvOpAtomicLoad && opcode <= SpvOpAtomicXor ? 1 << 3 : 0;
    }
}

/* The operand that is the pointer from which an instruction derives another; 0 where it is none. */
static uint32_t base_operand(const uint32_t *at)
{
    switch (vkt_spirv_opcode(at)) {
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
    case SpvOpCopyObject:
    case VKT_SPIRV_OP_RAW_ACCESS_CHAIN:
        return 3;
    default:
        return vkt_spirv_is_untyped_chain(at) ? 4 : 0;
    }
}

static uint32_t search_in(translator *self, vkt_address_space space)
{
    vkt_spirv_edit *edit = &self->edit;
    if (!self->searches[space]) {
        self->searches[space] = vkt_spirv_add_search(edit, self->tables[space]);
        uint32_t word = VKT_SPIRV_TYPE(edit, SpvOpTypeInt, 32, 0);
        self->pair = VKT_SPIRV_TYPE(edit, SpvOpTypeVector, word, 2);
    }
    return self->searches[space];
}

static uint32_t as_pair(translator *self, uint32_t id)
{
    return vkt_spirv_about(self->module, id)->type == self->pair
               ? id
               : VKT_SPIRV_VALUE(&self->edit, SpvOpBitcast, self->pair, id);
}

static uint32_t live_pointer(translator *self, uint32_t pointer)
{
    vkt_spirv_edit *edit = &self->edit;
    const uint32_t *chains[MAX_CHAINS];
    uint32_t count = 0, base = pointer;
    for (;;) {
        const uint32_t *at = vkt_spirv_definition(self->module, base);
        if (!base_operand(at) || !is_address(self, vkt_spirv_word(at, base_operand(at))))
            break;
        if (count == MAX_CHAINS) {
            self->flaw = "nests too many access chains";
            break;
        }
        chains[count++] = at;
        base = at[base_operand(at)];
    }
    uint32_t search = search_in(self, VKT_SPACE_BUFFERS), address = as_pair(self, pointer);
    uint32_t live = count ? as_pair(self, base) : address;
    live = VKT_SPIRV_VALUE(edit, SpvOpFunctionCall, self->pair, search, live, address);
    live = VKT_SPIRV_VALUE(edit, SpvOpBitcast, vkt_spirv_about(self->module, base)->type, live);
    while (count--) {
        uint32_t *copy = vkt_spirv_copy(edit, chains[count]);
        copy[base_operand(copy)] = live;
        live = copy[2] = vkt_spirv_new_id(edit);
    }
    return live;
}

static void translate_access(translator *self, const uint32_t *at, uint32_t operands)
{
    uint32_t changed[2], live[2], count = 0;
    for (uint32_t i = 0; operands >> i; i++) {
        if (!(operands >> i & 1) || !is_address(self, vkt_spirv_word(at, i)))
            continue;
        if (!count)
            vkt_spirv_replace(&self->edit, at);
        changed[count] = i;
        live[count++] = live_pointer(self, at[i]);
    }
    uint32_t *copy = count ? vkt_spirv_copy(&self->edit, at) : NULL;
    while (count--)
        copy[changed[count]] = live[count];
}

static void translate_structure(translator *self, const uint32_t *at)
{
    vkt_spirv_replace(&self->edit, at);
    uint32_t search = search_in(self, VKT_SPACE_STRUCTURES), address = as_pair(self, at[3]);
    uint32_t live =
        VKT_SPIRV_VALUE(&self->edit, SpvOpFunctionCall, self->pair, search, address, address);
    vkt_spirv_copy(&self->edit, at)[3] = live;
}

/* An instruction of an extension that this file does not know may do anything with an address. */
static void check_unknown(translator *self, const uint32_t *at)
{
    if (vkt_spirv_opcode(at) < FIRST_EXTENSION_OPCODE || base_operand(at))
        return;
    for (uint32_t i = 1; i < vkt_spirv_length(at); i++)
        if (is_address(self, at[i]) || is_address_type(vkt_spirv_definition(self->module, at[i])))
            self->flaw = "gives an address to an instruction that this release does not know";
}

/* Replay enables VK_KHR_buffer_device_address in place of the older extension. */
static void rename_extension(translator *self, const uint32_t *at)
{
    const char *name = vkt_spirv_opcode(at) == SpvOpExtension ? vkt_spirv_string(at, 1) : NULL;
    if (!name || strcmp(name, "SPV_EXT_physical_storage_buffer") != 0)
        return;
    vkt_spirv_replace(&self->edit, at);
    vkt_spirv_need_extension(&self->edit, "SPV_KHR_physical_storage_buffer");
}

static void translate_functions(translator *self)
{
    bool is_in_functions = false, has_buffers = self->tables[VKT_SPACE_BUFFERS].searched_rows;
    VKT_SPIRV_EACH (at, self->module) {
        is_in_functions |= vkt_spirv_opcode(at) == SpvOpFunction;
        if (!is_in_functions && has_buffers)
            rename_extension(self, at);
        if (!is_in_functions || self->edit.is_too_large)
            continue;
        uint32_t operands = accessed_operands(self, at);
        if (vkt_spirv_opcode(at) == SpvOpConvertUToAccelerationStructureKHR) {
            if (vkt_spirv_length(at) > 3 && self->tables[VKT_SPACE_STRUCTURES].searched_rows)
                translate_structure(self, at);
        } else if (has_buffers && operands) {
            translate_access(self, at, operands);
        } else if (has_buffers) {
            check_unknown(self, at);
        }
    }
}

vkt_translated_shader vkt_shader_translate(const uint32_t *code, size_t size,
                                           const vkt_table_place tables[VKT_SPACE_COUNT],
                                           vkt_arena *arena)
{
    vkt_translated_shader result = {0};
    vkt_spirv_module module;
    vkt_spirv_open(&module, code, size); /* decoration groups, at which it fails, do no harm */
    if (!module.ids || module.words != size / sizeof *code) {
        result.flaw = "cannot be read";
    } else {
        translator self = {&module, tables, vkt_spirv_edit_begin(&module)};
        translate_functions(&self);
        result.flaw = self.flaw;
        if (self.edit.replacements.count) {
            result.code = vkt_spirv_edit_end(&self.edit, arena, &result.size);
            result.flaw = result.code ? result.flaw : "is too large to rewrite";
        }
    }
    vkt_spirv_close(&module);
    return result;
}
