/* Changes a SPIR-V module: adds declarations and functions, and replaces instructions. The module
 * stays as it is, and the result is put together at the end.
 *
 *     vkt_spirv_edit edit = vkt_spirv_edit_begin(&module);
 *     uint32_t uint = VKT_SPIRV_TYPE(&edit, SpvOpTypeInt, 32, 0);
 *     VKT_SPIRV_EACH (at, &module)
 *         if (is_wanted(at)) {
 *             vkt_spirv_replace(&edit, at);
 *             uint32_t sum = VKT_SPIRV_VALUE(&edit, SpvOpIAdd, uint, at[2], at[2]);
 *             vkt_spirv_copy(&edit, at)[2] = sum;
 *         }
 *     code = vkt_spirv_edit_end(&edit, arena, &size);
 *
 * Passing a limit of SPIR-V shows only at the end, so the steps need no checks. */
#pragma once

#include "base/arena.h"
#include "base/map.h"
#include "model/calls/spirv/module.h"

typedef VKT_ARRAY(uint32_t) vkt_spirv_words;

typedef struct vkt_spirv_replacement {
    uint32_t at;  /* in the module */
    size_t begin; /* in `code`, up to that of the next */
} vkt_spirv_replacement;

/* Callers may read `module`, `is_too_large` and the number of `replacements`. */
typedef struct vkt_spirv_edit {
    const vkt_spirv_module *module;
    bool is_too_large; /* the result is lost, so a caller may as well stop */
    bool uses_addresses, is_in_function;
    uint32_t bound;
    vkt_spirv_words capabilities, extensions, annotations, declarations, variables, code, functions;
    VKT_ARRAY(vkt_spirv_replacement) replacements;
    vkt_map constants;
} vkt_spirv_edit;

/* `module` must be read to its end, and outlive the edit. */
vkt_spirv_edit vkt_spirv_edit_begin(const vkt_spirv_module *module);

/* Frees the edit, and gives the new module and its size in bytes; NULL where it is too large. */
uint32_t *vkt_spirv_edit_end(vkt_spirv_edit *edit, vkt_arena *arena, size_t *size);

uint32_t vkt_spirv_new_id(vkt_spirv_edit *edit);

/* Each adds only what the module lacks. The last allows pointers by device address, and OpBitcast
 * between those and two 32-bit integers. */
void vkt_spirv_need_capability(vkt_spirv_edit *edit, uint32_t capability);
void vkt_spirv_need_extension(vkt_spirv_edit *edit, const char *name);
void vkt_spirv_need_addresses(vkt_spirv_edit *edit);

/* Operands are given as a list, and without the result's id. */
#define VKT_SPIRV_OPERANDS(...)                                                                    \
    (const uint32_t[]){0, __VA_ARGS__} + 1, VKT_COUNT(((const uint32_t[]){0, __VA_ARGS__})) - 1

/* Declarations come after all of the module's, so only code in functions can use them. */

/* A type that may be declared only once is looked for first, in linear time. Structs, arrays and
 * pointers are always new, and may be decorated. */
uint32_t vkt_spirv_type(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands, size_t count);
#define VKT_SPIRV_TYPE(edit, opcode, ...)                                                          \
    vkt_spirv_type(edit, opcode, VKT_SPIRV_OPERANDS(__VA_ARGS__))

/* A new constant or global variable. A variable joins the interface of each entry point where the
 * module's version wants that; so it must not be an Input or Output. */
uint32_t vkt_spirv_global(vkt_spirv_edit *edit, SpvOp opcode, uint32_t type,
                          const uint32_t *operands, size_t count);
#define VKT_SPIRV_GLOBAL(edit, opcode, type, ...)                                                  \
    vkt_spirv_global(edit, opcode, type, VKT_SPIRV_OPERANDS(__VA_ARGS__))

/* A 32-bit unsigned constant. */
uint32_t vkt_spirv_constant(vkt_spirv_edit *edit, uint32_t value);

/* OpDecorate and its like. */
void vkt_spirv_annotate(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands, size_t count);
#define VKT_SPIRV_ANNOTATE(edit, opcode, ...)                                                      \
    vkt_spirv_annotate(edit, opcode, VKT_SPIRV_OPERANDS(__VA_ARGS__))

/* Leaves out an instruction of the module, and puts the code that follows in its place. Replace
 * instructions in the module's order. */
void vkt_spirv_replace(vkt_spirv_edit *edit, const uint32_t *instruction);

/* The code from an OpFunction to its OpFunctionEnd goes to the end of the module instead, also in
 * the middle of a replacement. The first of these adds an instruction with a type and a new result;
 * the second any other, with all its operands. */
uint32_t vkt_spirv_value(vkt_spirv_edit *edit, SpvOp opcode, uint32_t type,
                         const uint32_t *operands, size_t count);
void vkt_spirv_statement(vkt_spirv_edit *edit, SpvOp opcode, const uint32_t *operands,
                         size_t count);
#define VKT_SPIRV_VALUE(edit, opcode, type, ...)                                                   \
    vkt_spirv_value(edit, opcode, type, VKT_SPIRV_OPERANDS(__VA_ARGS__))
#define VKT_SPIRV_STATEMENT(edit, opcode, ...)                                                     \
    vkt_spirv_statement(edit, opcode, VKT_SPIRV_OPERANDS(__VA_ARGS__))

/* Adds a copy of an instruction, whose operands may be changed until the next is added. */
uint32_t *vkt_spirv_copy(vkt_spirv_edit *edit, const uint32_t *instruction);
