#include "model/calls/spirv/expression.h"

#include <string.h>

enum {
    WORD = 4
};

/* The range is not empty, and lies within VKT_PUSH_CONSTANT_BYTES. */
static uint64_t words_of(uint64_t offset, uint64_t size)
{
    return UINT64_MAX << offset / WORD & UINT64_MAX >> (63 - (offset + size - 1) / WORD);
}

uint64_t vkt_push_constants_write(vkt_push_constants *constants, uint32_t offset, uint32_t size,
                                  const void *values)
{
    uint64_t changed = 0;
    for (uint64_t at = 0; values && at + WORD <= size; at += WORD) {
        if (offset + at + WORD > VKT_PUSH_CONSTANT_BYTES)
            break;
        uint8_t *word = constants->bytes + offset + at;
        uint64_t bit = words_of(offset + at, WORD);
        if (~constants->set_words & bit || memcmp(word, (const char *)values + at, WORD) != 0)
            changed |= bit;
        memcpy(word, (const char *)values + at, WORD);
    }
    constants->set_words |= changed;
    return changed;
}

uint64_t vkt_specialization_value(const VkSpecializationInfo *info, uint32_t constant_id,
                                  uint32_t bits, uint64_t default_value)
{
    size_t size = bits == 1 ? sizeof(VkBool32) : bits / 8;
    for (uint32_t i = 0; info && info->pMapEntries && info->pData && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->constantID != constant_id || entry->size != size ||
            (uint64_t)entry->offset + size > info->dataSize)
            continue;
        uint64_t value = 0;
        memcpy(&value, (const char *)info->pData + entry->offset, size);
        return bits == 1 ? value != 0 : value;
    }
    return default_value;
}

static uint64_t cut(uint64_t value, uint32_t bits)
{
    return value & UINT64_MAX >> (64 - bits);
}

static int64_t with_sign(uint64_t value, uint32_t bits)
{
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

static int operand_count(vkt_operator op)
{
    if (op <= VKT_OP_LITERAL)
        return 0;
    if (op <= VKT_OP_SIGN_EXTEND || op == VKT_OP_NOT)
        return 1;
    return op == VKT_OP_SELECT ? 3 : 2;
}

/* `bits` is that of `a`. Returns false where SPIR-V leaves the result undefined. */
static bool calculate(vkt_operator op, uint32_t bits, uint64_t a, uint64_t b, uint64_t *result)
{
    int64_t signed_a = with_sign(a, bits), signed_b = with_sign(b, bits);
    if ((op >= VKT_OP_DIVIDE && op <= VKT_OP_SIGNED_MODULO && (!b || !signed_b)) ||
        ((op == VKT_OP_SIGNED_DIVIDE || op == VKT_OP_SIGNED_MODULO) && signed_b < 0) ||
        (op >= VKT_OP_SHIFT_LEFT && op <= VKT_OP_SIGNED_SHIFT_RIGHT && b >= bits))
        return false;
    /* clang-format off */
    switch (op) {
    case VKT_OP_ZERO_EXTEND:        *result = a; break;
    case VKT_OP_SIGN_EXTEND:        *result = (uint64_t)signed_a; break;
    case VKT_OP_ADD:                *result = a + b; break;
    case VKT_OP_SUBTRACT:           *result = a - b; break;
    case VKT_OP_MULTIPLY:           *result = a * b; break;
    case VKT_OP_DIVIDE:             *result = a / b; break;
    case VKT_OP_REMAINDER:          *result = a % b; break;
    case VKT_OP_SIGNED_DIVIDE:      *result = (uint64_t)(signed_a / signed_b); break;
    case VKT_OP_SIGNED_MODULO:      *result = (uint64_t)(signed_a % signed_b); return signed_a >= 0;
    case VKT_OP_SHIFT_LEFT:         *result = a << b; break;
    case VKT_OP_SHIFT_RIGHT:        *result = a >> b; break;
    case VKT_OP_SIGNED_SHIFT_RIGHT: *result = (uint64_t)(signed_a >> b); break;
    case VKT_OP_AND:                *result = a & b; break;
    case VKT_OP_OR:                 *result = a | b; break;
    case VKT_OP_XOR:                *result = a ^ b; break;
    case VKT_OP_NOT:                *result = ~a; break;
    case VKT_OP_EQUAL:              *result = a == b; break;
    case VKT_OP_LESS:               *result = a < b; break;
    case VKT_OP_SIGNED_LESS:        *result = signed_a < signed_b; break;
    default:                        return false;
    }
    /* clang-format on */
    return true;
}

static bool is_pushable(uint64_t offset, uint32_t bits)
{
    return bits >= 8 && offset <= VKT_PUSH_CONSTANT_BYTES - bits / 8;
}

bool vkt_expression_evaluate(const vkt_expressions *all, vkt_expression expression,
                             const vkt_shader_constants *constants, uint64_t *value)
{
    const vkt_term *term = vkt_term_of(all, expression);
    *value = term->number;
    if (term->op <= VKT_OP_LITERAL)
        return term->op == VKT_OP_LITERAL;
    uint64_t a, b = 0;
    bool has_a = vkt_expression_evaluate(all, term->operands[0], constants, &a);
    if (term->op == VKT_OP_SELECT)
        return has_a && vkt_expression_evaluate(all, term->operands[a ? 1 : 2], constants, value);
    if (term->op == VKT_OP_SPECIALIZATION) {
        *value = vkt_specialization_value(constants->specialization, (uint32_t)term->number,
                                          term->bits, a);
        return true;
    }
    if (term->op == VKT_OP_PUSH_CONSTANT) {
        if (!has_a || !constants->push || !is_pushable(a, term->bits) ||
            words_of(a, term->bits / 8) & ~constants->push->set_words)
            return false;
        memcpy(value, constants->push->bytes + a, term->bits / 8);
        return true;
    }
    bool has_b = operand_count(term->op) == 1 ||
                 vkt_expression_evaluate(all, term->operands[1], constants, &b);
    if (term->bits == 1 && (term->op == VKT_OP_AND || term->op == VKT_OP_OR)) {
        *value = term->op == VKT_OP_OR;
        if ((has_a && a == *value) || (has_b && b == *value))
            return true;
    }
    if (!has_a || !has_b ||
        !calculate(term->op, vkt_term_of(all, term->operands[0])->bits, a, b, value))
        return false;
    *value = cut(*value, term->bits);
    return true;
}

static vkt_expression intern(vkt_expressions *all, vkt_term term)
{
    uint64_t hash = term.number * 0xD6E8FEB86659FD93u + (uint64_t)(term.op << 8 | term.bits);
    for (size_t i = 0; i < VKT_COUNT(term.operands); i++)
        hash = (hash ^ hash >> 29 ^ (uint64_t)term.operands[i] << 20) * 0x9E3779B97F4A7C15u;
    vkt_expression place = (vkt_expression)(uintptr_t)vkt_map_get(&all->places, hash);
    const vkt_term *known = vkt_term_of(all, place);
    if (place && known->op == term.op && known->bits == term.bits && known->number == term.number &&
        memcmp(known->operands, term.operands, sizeof term.operands) == 0)
        return place;
    if (!VKT_TRY_RESERVE(all->terms, all->terms.count + 1) ||
        !vkt_map_try_put(&all->places, hash, (void *)(uintptr_t)(all->terms.count + 1))) {
        all->is_out_of_memory = true;
        return 0;
    }
    all->terms.items[all->terms.count++] = term;
    return (vkt_expression)all->terms.count;
}

vkt_expression vkt_expression_literal(vkt_expressions *all, uint32_t bits, uint64_t number)
{
    return intern(all, (vkt_term){cut(number, bits), .op = VKT_OP_LITERAL, (uint8_t)bits, 1});
}

vkt_expression vkt_expression_unknown(vkt_expressions *all)
{
    return intern(all, (vkt_term){++all->unknowns, .bits = 1, .size = 1, .has_unknown = true});
}

vkt_expression vkt_expression_specialization(vkt_expressions *all, uint32_t constant_id,
                                             vkt_expression default_value)
{
    return intern(all, (vkt_term){constant_id, .operands = {default_value}, VKT_OP_SPECIALIZATION,
                                  vkt_term_of(all, default_value)->bits, 2, .has_constants = true});
}

static bool are_opposite(const vkt_expressions *all, vkt_expression a, vkt_expression b)
{
    const vkt_term *x = vkt_term_of(all, a), *y = vkt_term_of(all, b);
    return (x->op == VKT_OP_NOT && x->operands[0] == b) ||
           (y->op == VKT_OP_NOT && y->operands[0] == a);
}

/* Returns false where no rule applies. Of two operands that commute, a literal is the second. */
static bool simplify(vkt_expressions *all, const vkt_term *term, vkt_expression *result)
{
    vkt_operator op = term->op;
    vkt_expression a = term->operands[0], b = term->operands[1], c = term->operands[2];
    vkt_term x = *vkt_term_of(all, a), y = *vkt_term_of(all, b);
    bool is_zero = vkt_expression_is(all, b, 0), is_one = vkt_expression_is(all, b, 1);
    bool is_logic = term->bits == 1 && (op == VKT_OP_AND || op == VKT_OP_OR);
    if (op == VKT_OP_SELECT) {
        *result = vkt_expression_is(all, a, 0) ? c : b;
        return x.op == VKT_OP_LITERAL || b == c;
    }
    if (is_logic && (is_zero || is_one))
        *result = is_one == (op == VKT_OP_AND) ? a : b;
    else if (is_logic && (a == b || (x.op == op && (x.operands[0] == b || x.operands[1] == b))))
        *result = a;
    else if (is_logic && are_opposite(all, a, b))
        *result = vkt_expression_literal(all, 1, op == VKT_OP_OR);
    else if (is_logic && op == VKT_OP_OR && x.op == VKT_OP_AND && y.op == VKT_OP_AND &&
             x.operands[0] == y.operands[0] && are_opposite(all, x.operands[1], y.operands[1]))
        *result = x.operands[0];
    else if (op == VKT_OP_NOT && x.op == VKT_OP_NOT)
        *result = x.operands[0];
    else if (x.bits == term->bits &&
             (op == VKT_OP_ZERO_EXTEND || op == VKT_OP_SIGN_EXTEND ||
              (op == VKT_OP_ADD && is_zero) || (op == VKT_OP_MULTIPLY && is_one)))
        *result = a;
    else if (op == VKT_OP_ADD && y.op == VKT_OP_LITERAL && x.op == VKT_OP_ADD &&
             vkt_term_of(all, x.operands[1])->op == VKT_OP_LITERAL)
        *result =
            vkt_expression_make(all, op, term->bits, x.operands[0],
                                vkt_expression_make(all, op, term->bits, x.operands[1], b, 0), 0);
    else
        return false;
    return true;
}

vkt_expression vkt_expression_make(vkt_expressions *all, vkt_operator op, uint32_t bits,
                                   vkt_expression a, vkt_expression b, vkt_expression c)
{
    bool is_logic = bits == 1 && (op == VKT_OP_AND || op == VKT_OP_OR);
    bool swaps = (is_logic || op == VKT_OP_ADD || op == VKT_OP_MULTIPLY) &&
                 vkt_term_of(all, a)->op == VKT_OP_LITERAL;
    vkt_term term = {.operands = {swaps ? b : a, swaps ? a : b, c}, (uint8_t)op, (uint8_t)bits};
    uint32_t size = 1;
    bool is_literal = true, lacks_operand = false;
    for (int i = 0; i < operand_count(op); i++) {
        const vkt_term *operand = vkt_term_of(all, term.operands[i]);
        size += operand->size;
        is_literal &= operand->op == VKT_OP_LITERAL;
        lacks_operand |= !term.operands[i];
        term.pushed_words |= operand->pushed_words;
        term.has_unknown |= operand->has_unknown;
        term.has_constants |= operand->has_constants;
    }
    const vkt_term *first = vkt_term_of(all, a);
    uint64_t number;
    vkt_expression simpler;
    if (op == VKT_OP_PUSH_CONSTANT) {
        if (is_literal && !is_pushable(first->number, bits))
            return 0;
        term.pushed_words = is_literal ? words_of(first->number, bits / 8) : UINT64_MAX;
        term.has_constants = true;
    } else if (is_literal && op != VKT_OP_SELECT) {
        return calculate(op, first->bits, first->number, vkt_term_of(all, b)->number, &number)
                   ? vkt_expression_literal(all, bits, number)
                   : 0;
    } else if (simplify(all, &term, &simpler)) {
        return simpler;
    }
    if (size > VKT_MAX_EXPRESSION_SIZE || (lacks_operand && !is_logic))
        return 0;
    term.size = (uint8_t)size;
    return intern(all, term);
}

vkt_expression vkt_expression_copy(const vkt_expression_copier *copier, vkt_expression expression)
{
    const vkt_term *term = vkt_term_of(copier->from, expression);
    if (term->op == VKT_OP_UNKNOWN)
        return 0;
    vkt_expression *copy = &copier->copies[expression - 1], operands[3] = {0};
    if (*copy)
        return *copy - 1;
    for (int i = 0; i < operand_count(term->op); i++)
        operands[i] = vkt_expression_copy(copier, term->operands[i]);
    vkt_expression made;
    uint64_t number;
    if (term->op == VKT_OP_LITERAL || (term->op == VKT_OP_SPECIALIZATION && copier->specializes)) {
        vkt_expression_evaluate(copier->from, expression,
                                &(vkt_shader_constants){copier->specialization}, &number);
        made = vkt_expression_literal(copier->to, term->bits, number);
    } else if (term->op == VKT_OP_SPECIALIZATION) {
        made = vkt_expression_specialization(copier->to, (uint32_t)term->number, operands[0]);
    } else {
        made = vkt_expression_make(copier->to, term->op, term->bits, operands[0], operands[1],
                                   operands[2]);
    }
    *copy = made + 1;
    return made;
}

void vkt_expressions_free(vkt_expressions *all)
{
    free(all->terms.items);
    vkt_map_free(&all->places);
    *all = (vkt_expressions){0};
}
