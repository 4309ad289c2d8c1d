/* What the files behind vkt_shader_scan share.
 *
 * The scan runs an entry point on symbols instead of numbers. It enters each call, as a driver
 * would inline it, and visits each block once, after those that lead to it. A block's guard is the
 * condition under which it runs. In
 *
 *     Data data = constants.first;          data is the 8 bytes pushed at 0
 *     if (constants.mode == 2)              the guard is pushed(16) == 2
 *         data = constants.second;          data is pushed(16) == 2 ? pushed(8) : pushed(0)
 *     for (int i = 0; i < n; i++)           i is not known
 *         data.items[i] = 0;                a write, from that address on
 *
 * a first pass takes `i` for 0, sees it stored after it was read in the same loop, and starts over
 * knowing better. The number of passes and the work of each are limited, so the time is linear. */
#pragma once

#include "base/arena.h"
#include "model/calls/effects.h"
#include "model/calls/shader.h"
#include "model/calls/spirv/module.h"

enum {
    VKT_MAX_SYMBOL_PARTS = 64,
    VKT_MAX_LOOP_NESTING = 64,
};

typedef enum vkt_symbol_kind {
    VKT_SYMBOL_UNDEFINED, /* never stored to, so it may be taken for anything */
    VKT_SYMBOL_EXACT,     /* `expression`; only a condition has unknown terms */
    VKT_SYMBOL_DISPLACED, /* `expression` plus up to `slack`, or plus or minus anything */
    VKT_SYMBOL_OFFSET,    /* 64 bits that are not known, but made from too few to be an address */
    VKT_SYMBOL_CARRY,     /* 0 or 1, out of the sum of low halves */
    VKT_SYMBOL_HIGH_HALF, /* `expression` plus carries */
    VKT_SYMBOL_CHOICE,    /* parts[0] if `expression`, else parts[1] */
    VKT_SYMBOL_COMPOSITE,
    /* Pointers. One by device address is a number. */
    VKT_SYMBOL_DESCRIPTOR, /* to or from `variable`; the parts are the element and the offset */
    VKT_SYMBOL_PUSHED,     /* parts[0] is the offset */
    VKT_SYMBOL_LOCAL,      /* `variable`; or index parts[1] of parts[0], whose type is `type` */
} vkt_symbol_kind;

/* What is known of a value. Never changes once made. NULL stands for one that is not known. */
typedef struct vkt_symbol {
    vkt_symbol_kind kind;
    vkt_expression expression;
    uint32_t slack; /* may be VKT_SPIRV_UNBOUNDED */
    uint32_t variable, type;
    uint32_t literal_element; /* as in vkt_descriptor_use */
    uint16_t count, size;     /* of parts; with their parts too */
    bool may_precede;         /* the displacement may be negative */
    bool covers_matrix;       /* `slack` is the size of the matrices that it points to or into */
    bool is_array;            /* it is still the whole array of descriptors */
    const struct vkt_symbol *parts[];
} vkt_symbol;

/* What earlier passes found of a variable or a phi. */
typedef enum vkt_loop_change {
    VKT_LOOP_KEEPS,
    VKT_LOOP_DISPLACES, /* a loop changes it, but an address keeps its source */
    VKT_LOOP_REPLACES,
} vkt_loop_change;

typedef struct vkt_scan_slot {
    const vkt_symbol *symbol;
    union {
        struct vkt_scan_variable *variable;
        struct vkt_scan_function *function;
        struct vkt_scan_block *block;
    };
    vkt_loop_change change;
} vkt_scan_slot;

typedef struct vkt_scan {
    const vkt_spirv_module *module;
    vkt_scan_slot *slots; /* by id */
    vkt_arena arena;      /* lasts for a pass */
    vkt_shader_interface found;
    VkPipelineStageFlags2 stage;
    vkt_expression guard;
    int64_t budget; /* the scan has failed once it is negative */
    /* The clock ticks at each store to a variable and each start of a loop. */
    uint32_t clock, loop_starts[VKT_MAX_LOOP_NESTING], loop_count;
    /* When the oldest variable was declared that the present call stored to; 0 after an access. */
    uint32_t oldest_effect;
    bool is_last_pass, needs_pass;
} vkt_scan;

static inline void vkt_scan_fail(vkt_scan *scan)
{
    scan->budget = -1;
}

static inline const vkt_symbol *vkt_scan_operand(const vkt_scan *scan, const uint32_t *instruction,
                                                 uint32_t index)
{
    uint32_t id = vkt_spirv_word(instruction, index);
    return id < scan->module->bound ? scan->slots[id].symbol : NULL;
}

static inline bool vkt_symbol_is(const vkt_symbol *symbol, vkt_symbol_kind kind)
{
    return symbol && symbol->kind == kind;
}

/* symbol.c. Whatever cannot be made is NULL. */

extern const vkt_symbol vkt_symbol_undefined, vkt_symbol_offset, vkt_symbol_carry;

/* Zeroed; or NULL, and the scan has failed. */
void *vkt_scan_allocate(vkt_scan *scan, size_t size);
const vkt_symbol *vkt_symbol_make(vkt_scan *scan, const vkt_symbol *head,
                                  const vkt_symbol *const *parts);
const vkt_symbol *vkt_symbol_exact(vkt_scan *scan, vkt_expression expression);
const vkt_symbol *vkt_symbol_literal(vkt_scan *scan, uint32_t bits, uint64_t number);
const vkt_symbol *vkt_symbol_composite(vkt_scan *scan, uint32_t count,
                                       const vkt_symbol *const *parts);
bool vkt_symbol_number(const vkt_scan *scan, const vkt_symbol *symbol, uint64_t *number);
bool vkt_symbols_equal(const vkt_symbol *a, const vkt_symbol *b);
const vkt_symbol *vkt_symbol_part(const vkt_symbol *whole, uint64_t index);
const vkt_symbol *vkt_symbol_with_part(vkt_scan *scan, const vkt_symbol *whole, uint32_t type,
                                       uint64_t index, const vkt_symbol *part);
const vkt_symbol *vkt_symbol_choose(vkt_scan *scan, vkt_expression condition, const vkt_symbol *a,
                                    const vkt_symbol *b);
/* What it may be after any number of displacements. */
const vkt_symbol *vkt_symbol_widen(vkt_scan *scan, const vkt_symbol *symbol);

/* Conditions are never 0, so that equal ones are the same. */
vkt_expression vkt_condition_of(vkt_scan *scan, const vkt_symbol *symbol);
vkt_expression vkt_condition_join(vkt_scan *scan, vkt_operator op, vkt_expression a,
                                  vkt_expression b);
vkt_expression vkt_condition_not(vkt_scan *scan, vkt_expression a);
/* What is left of `condition` where `given` holds. */
vkt_expression vkt_condition_given(vkt_scan *scan, vkt_expression condition, vkt_expression given);

/* arithmetic.c */

/* `b` is NULL for an operator with one operand. */
const vkt_symbol *vkt_symbol_apply(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                   const vkt_symbol *a, const vkt_symbol *b);
/* The result of an instruction that neither touches memory nor branches, constants included. */
const vkt_symbol *vkt_scan_compute(vkt_scan *scan, const uint32_t *instruction);

/* variables.c: those of the Function and Private storage classes */

const vkt_symbol *vkt_variable_declare(vkt_scan *scan, const uint32_t *instruction);
const vkt_symbol *vkt_variable_load(vkt_scan *scan, const vkt_symbol *pointer);
void vkt_variable_store(vkt_scan *scan, const vkt_symbol *pointer, const vkt_symbol *value);
/* Asks for another pass, unless that much was known. */
void vkt_scan_note_change(vkt_scan *scan, uint32_t id, vkt_loop_change change);

/* accesses.c */

/* Runs any instruction but a phi, a call or the end of a block. */
void vkt_scan_instruction(vkt_scan *scan, const uint32_t *instruction);
/* For a symbol that is followed no further: anything may be done to a descriptor in it. */
void vkt_scan_lose(vkt_scan *scan, const vkt_symbol *symbol);

/* flow.c */

/* Adds to `found` what the functions with these ids do. Returns false where that is not known. */
bool vkt_scan_run(vkt_scan *scan, const uint32_t *entry_points, size_t count);

/* ../shader.c */

void vkt_shader_add_use(vkt_shader_interface *interface, vkt_descriptor_use use);
void vkt_shader_add_access(vkt_shader_interface *interface, vkt_shader_access access);
