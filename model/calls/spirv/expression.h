/* Small integer expressions over push and specialization constants. Nothing here aborts.
 *
 * Conditions have three values: `false && unknown` is false, and `true && unknown` is unknown. */
#pragma once

#include "base/map.h"
#include "base/memory.h"

#include <stdint.h>
#include <vulkan/vulkan_core.h>

enum {
    /* What lies beyond is not known. Vulkan 1.4 promises programs this much. */
    VKT_PUSH_CONSTANT_BYTES = 256,
    /* With its operands written out in full. A larger one is not known. */
    VKT_MAX_EXPRESSION_SIZE = 200,
};

/* {0} has none set. */
typedef struct vkt_push_constants {
    uint64_t set_words; /* a bit for each four bytes */
    uint8_t bytes[VKT_PUSH_CONSTANT_BYTES];
} vkt_push_constants;

/* Returns a bit for each word that changed. */
uint64_t vkt_push_constants_write(vkt_push_constants *constants, uint32_t offset, uint32_t size,
                                  const void *values);

typedef struct vkt_shader_constants {
    const VkSpecializationInfo *specialization; /* NULL leaves each constant its default */
    const vkt_push_constants *push;             /* NULL where none is known */
} vkt_shader_constants;

/* The value that `info`, which may be NULL, gives a constant; a Boolean has 1 bit. */
uint64_t vkt_specialization_value(const VkSpecializationInfo *info, uint32_t constant_id,
                                  uint32_t bits, uint64_t default_value);

typedef enum vkt_operator {
    VKT_OP_UNKNOWN,        /* `number` tells it from the others */
    VKT_OP_LITERAL,        /* `number` */
    VKT_OP_SPECIALIZATION, /* the constant whose id is `number`; the operand is its default */
    VKT_OP_PUSH_CONSTANT,  /* the operand is its offset */
    VKT_OP_ZERO_EXTEND,    /* or truncate */
    VKT_OP_SIGN_EXTEND,
    VKT_OP_ADD,
    VKT_OP_SUBTRACT,
    VKT_OP_MULTIPLY,
    VKT_OP_DIVIDE, /* unsigned, as is the next */
    VKT_OP_REMAINDER,
    VKT_OP_SIGNED_DIVIDE,
    VKT_OP_SIGNED_MODULO,
    VKT_OP_SHIFT_LEFT,
    VKT_OP_SHIFT_RIGHT,
    VKT_OP_SIGNED_SHIFT_RIGHT,
    VKT_OP_AND,
    VKT_OP_OR,
    VKT_OP_XOR,
    VKT_OP_NOT,
    VKT_OP_EQUAL,
    VKT_OP_LESS,
    VKT_OP_SIGNED_LESS,
    VKT_OP_SELECT, /* a condition, then the values for true and for false */
} vkt_operator;

/* The place of a term in its vkt_expressions. 0 is a value of which nothing is known. */
typedef uint32_t vkt_expression;

typedef struct vkt_term {
    uint64_t number;
    uint64_t pushed_words; /* a bit for each word of the push constants that it may read */
    vkt_expression operands[3];
    uint8_t op;   /* a vkt_operator */
    uint8_t bits; /* 1 for a condition */
    uint8_t size;
    bool has_unknown, has_constants; /* at any depth; of either kind */
} vkt_term;

/* Equal expressions have the same place. {0} is empty. */
typedef struct vkt_expressions {
    VKT_ARRAY(vkt_term) terms;
    vkt_map places; /* by hash; may be freed once nothing more is made */
    uint64_t unknowns;
    bool is_out_of_memory;
} vkt_expressions;

void vkt_expressions_free(vkt_expressions *all);

/* Valid until the next expression is made. */
static inline const vkt_term *vkt_term_of(const vkt_expressions *all, vkt_expression expression)
{
    static const vkt_term unknown = {.bits = 1, .size = 1, .has_unknown = true};
    return expression ? &all->terms.items[expression - 1] : &unknown;
}

static inline bool vkt_expression_is(const vkt_expressions *all, vkt_expression expression,
                                     uint64_t number)
{
    const vkt_term *term = vkt_term_of(all, expression);
    return term->op == VKT_OP_LITERAL && term->number == number;
}

/* Each simplifies what it can, and gives 0 for what is too large. Operands beyond the operator's
 * own are 0. */
vkt_expression vkt_expression_make(vkt_expressions *all, vkt_operator op, uint32_t bits,
                                   vkt_expression a, vkt_expression b, vkt_expression c);
vkt_expression vkt_expression_literal(vkt_expressions *all, uint32_t bits, uint64_t number);
vkt_expression vkt_expression_specialization(vkt_expressions *all, uint32_t constant_id,
                                             vkt_expression default_value);

/* A condition that is equal only to itself. */
vkt_expression vkt_expression_unknown(vkt_expressions *all);

/* Copies from one vkt_expressions to another. All unknown conditions become 0. */
typedef struct vkt_expression_copier {
    vkt_expressions *to;
    const vkt_expressions *from;
    bool specializes; /* replaces specialization constants by their values */
    const VkSpecializationInfo *specialization;
    vkt_expression *copies; /* zeroed, with room for each of `from` */
} vkt_expression_copier;
vkt_expression vkt_expression_copy(const vkt_expression_copier *copier, vkt_expression expression);

/* Returns false where the constants do not settle the value. Keeps no state: any thread may call.
 */
bool vkt_expression_evaluate(const vkt_expressions *all, vkt_expression expression,
                             const vkt_shader_constants *constants, uint64_t *value);
