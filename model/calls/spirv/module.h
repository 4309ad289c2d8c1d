/* The one reader of SPIR-V: a walk over a module's instructions, and a table of its ids.
 *
 * The code is not trusted, and nothing here aborts. Whatever is missing or out of bounds reads as
 * NULL, 0 or OpNop, so callers need no checks of their own. An instruction is a pointer to its
 * first word, and operands are counted from that word, as in the SPIR-V specification. */
#pragma once

#include "base/memory.h"

#include <spirv/unified1/spirv.h>
#include <stdint.h>

enum {
    VKT_SPIRV_HEADER_WORDS = 5,
    /* Opcodes that the oldest supported headers lack. */
    VKT_SPIRV_OP_TYPE_UNTYPED_POINTER = 4417,
    VKT_SPIRV_OP_UNTYPED_VARIABLE = 4418,
    VKT_SPIRV_OP_UNTYPED_ACCESS_CHAIN = 4419,
    VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_ACCESS_CHAIN = 4420,
    VKT_SPIRV_OP_UNTYPED_PTR_ACCESS_CHAIN = 4423,
    VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_PTR_ACCESS_CHAIN = 4424,
    VKT_SPIRV_OP_UNTYPED_ARRAY_LENGTH = 4425,
    VKT_SPIRV_OP_TYPE_BUFFER = 5115,
    VKT_SPIRV_OP_BUFFER_POINTER = 5119,
    VKT_SPIRV_OP_UNTYPED_IMAGE_TEXEL_POINTER = 5126,
    VKT_SPIRV_OP_CONSTANT_SIZE_OF = 5129,
    VKT_SPIRV_OP_RAW_ACCESS_CHAIN = 5398,
};

/* The set of a variable that is a whole descriptor heap. */
#define VKT_SET_OF_HEAP UINT32_MAX

/* The size of what ends in a runtime array, or has no explicit layout. */
#define VKT_SPIRV_UNBOUNDED UINT32_MAX

typedef struct vkt_spirv_id {
    uint32_t definition; /* in words from the start of the code; 0 where nothing defines it */
    uint32_t type;       /* of a value */
    uint32_t set, binding, spec_id, array_stride; /* as decorated */
    uint32_t first_member;                        /* of a struct, in `members` */
    uint32_t size;        /* of a type in its explicit layout, up to the last byte that it uses */
    uint32_t packed_size; /* without padding, and with one element for a specialized length */
    bool has_spec_id, is_buffer_block;
    bool is_float; /* a type that holds nothing but floating-point numbers */
} vkt_spirv_id;

typedef struct vkt_spirv_member {
    uint32_t offset, matrix_stride;
    bool is_row_major;
} vkt_spirv_member;

typedef struct vkt_spirv_module {
    const uint32_t *code; /* borrowed */
    uint32_t words;       /* up to the first malformed instruction */
    uint32_t version;     /* as in the header; 0 where it is no SPIR-V */
    uint32_t bound;       /* ids are below it */
    vkt_spirv_id *ids;
    VKT_ARRAY(vkt_spirv_member) members;
} vkt_spirv_module;

/* Returns false where the code is malformed or memory ran out. What came before the fault can be
 * read all the same, and the module must be closed either way. `size` is in bytes. */
bool vkt_spirv_open(vkt_spirv_module *module, const uint32_t *code, size_t size);
void vkt_spirv_close(vkt_spirv_module *module);

static inline uint32_t vkt_spirv_length(const uint32_t *instruction)
{
    return instruction ? *instruction >> SpvWordCountShift : 0;
}

static inline uint32_t vkt_spirv_opcode(const uint32_t *instruction)
{
    return instruction ? *instruction & SpvOpCodeMask : SpvOpNop;
}

static inline uint32_t vkt_spirv_word(const uint32_t *instruction, uint32_t index)
{
    return index < vkt_spirv_length(instruction) ? instruction[index] : 0;
}

/* The string that starts at a word, or NULL where it does not end within the instruction. */
const char *vkt_spirv_string(const uint32_t *instruction, uint32_t index);

/* The first instruction where `after` is NULL; NULL after the last. */
static inline const uint32_t *vkt_spirv_next(const vkt_spirv_module *module, const uint32_t *after)
{
    size_t at =
        after ? (size_t)(after - module->code) + vkt_spirv_length(after) : VKT_SPIRV_HEADER_WORDS;
    return at < module->words ? module->code + at : NULL;
}

#define VKT_SPIRV_EACH(instruction, module)                                                        \
    for (const uint32_t *instruction = vkt_spirv_next(module, NULL); instruction;                  \
         instruction = vkt_spirv_next(module, instruction))

static inline const vkt_spirv_id *vkt_spirv_about(const vkt_spirv_module *module, uint32_t id)
{
    static const vkt_spirv_id nothing;
    return id < module->bound ? &module->ids[id] : &nothing;
}

static inline const uint32_t *vkt_spirv_definition(const vkt_spirv_module *module, uint32_t id)
{
    uint32_t at = vkt_spirv_about(module, id)->definition;
    return at ? module->code + at : NULL;
}

/* The instruction that declares the type of a value. */
static inline const uint32_t *vkt_spirv_type_of(const vkt_spirv_module *module, uint32_t id)
{
    return vkt_spirv_definition(module, vkt_spirv_about(module, id)->type);
}

/* The id of the type that a pointer value points to. */
static inline uint32_t vkt_spirv_pointee(const vkt_spirv_module *module, uint32_t pointer)
{
    return vkt_spirv_word(vkt_spirv_type_of(module, pointer), 3);
}

static inline bool vkt_spirv_is_array(const uint32_t *type)
{
    return vkt_spirv_opcode(type) == SpvOpTypeArray ||
           vkt_spirv_opcode(type) == SpvOpTypeRuntimeArray;
}

/* Its operands are a type, a result, the type that it indexes, a base, and indices. */
static inline bool vkt_spirv_is_untyped_chain(const uint32_t *instruction)
{
    uint32_t opcode = vkt_spirv_opcode(instruction);
    return opcode == VKT_SPIRV_OP_UNTYPED_ACCESS_CHAIN ||
           opcode == VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_ACCESS_CHAIN ||
           opcode == VKT_SPIRV_OP_UNTYPED_PTR_ACCESS_CHAIN ||
           opcode == VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_PTR_ACCESS_CHAIN;
}

/* Whether it is a pointer by device address. */
static inline bool vkt_spirv_is_address(const uint32_t *type)
{
    return (vkt_spirv_opcode(type) == SpvOpTypePointer ||
            vkt_spirv_opcode(type) == VKT_SPIRV_OP_TYPE_UNTYPED_POINTER) &&
           vkt_spirv_word(type, 2) == SpvStorageClassPhysicalStorageBuffer;
}

/* The bits of an integer or of an address; 1 for a Boolean; 0 for any other type. */
uint32_t vkt_spirv_bits(const uint32_t *type);

/* How many members, components, columns or elements a type has; 0 where that is not fixed. */
uint32_t vkt_spirv_part_count(const vkt_spirv_module *module, uint32_t type);
uint32_t vkt_spirv_part_type(const vkt_spirv_module *module, uint32_t type, uint32_t index);

vkt_spirv_member vkt_spirv_member_of(const vkt_spirv_module *module, uint32_t type, uint32_t index);

/* The `size` of a type, where it is or lies in `member`, which gives matrices their layout. */
uint32_t vkt_spirv_size_in(const vkt_spirv_module *module, uint32_t type, vkt_spirv_member member);
