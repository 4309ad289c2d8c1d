/* Symbols and conditions: making, comparing and choosing between them. */
#include "model/calls/spirv/scan.h"

#include <string.h>

enum {
    MAX_SYMBOL_SIZE = 256,
    MAX_CHOICE_SIZE = 24,
    MAX_IMPLICATION_DEPTH = 16,
};

const vkt_symbol vkt_symbol_undefined = {VKT_SYMBOL_UNDEFINED, .size = 1};
const vkt_symbol vkt_symbol_offset = {VKT_SYMBOL_OFFSET, .size = 1};
const vkt_symbol vkt_symbol_carry = {VKT_SYMBOL_CARRY, .size = 1};

void *vkt_scan_allocate(vkt_scan *scan, size_t size)
{
    scan->budget -= (int64_t)(size / 16);
    void *memory = scan->budget >= 0 ? vkt_arena_try_alloc(&scan->arena, size) : NULL;
    if (!memory)
        vkt_scan_fail(scan);
    return memory ? memset(memory, 0, size) : NULL;
}

static uint32_t size_of(const vkt_symbol *symbol)
{
    return symbol ? symbol->size : 1;
}

const vkt_symbol *vkt_symbol_make(vkt_scan *scan, const vkt_symbol *head,
                                  const vkt_symbol *const *parts)
{
    uint32_t size = 1;
    for (uint32_t i = 0; i < head->count; i++)
        size += size_of(parts[i]);
    if (size > MAX_SYMBOL_SIZE && head->kind == VKT_SYMBOL_COMPOSITE)
        return NULL;
    if (size > MAX_SYMBOL_SIZE)
        vkt_scan_fail(scan);
    vkt_symbol *symbol = vkt_scan_allocate(scan, sizeof *symbol + head->count * sizeof *parts);
    if (!symbol)
        return NULL;
    *symbol = *head;
    symbol->size = (uint16_t)size;
    for (uint32_t i = 0; i < head->count; i++)
        symbol->parts[i] = parts[i];
    return symbol;
}

const vkt_symbol *vkt_symbol_exact(vkt_scan *scan, vkt_expression expression)
{
    return expression ? vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_EXACT, expression}, NULL)
                      : NULL;
}

const vkt_symbol *vkt_symbol_literal(vkt_scan *scan, uint32_t bits, uint64_t number)
{
    return vkt_symbol_exact(scan, vkt_expression_literal(&scan->found.expressions, bits, number));
}

const vkt_symbol *vkt_symbol_composite(vkt_scan *scan, uint32_t count,
                                       const vkt_symbol *const *parts)
{
    bool is_known = false;
    for (uint32_t i = 0; i < count; i++)
        is_known |= parts[i] != NULL;
    vkt_symbol head = {VKT_SYMBOL_COMPOSITE, .count = (uint16_t)count};
    return is_known ? vkt_symbol_make(scan, &head, parts) : NULL;
}

bool vkt_symbol_number(const vkt_scan *scan, const vkt_symbol *symbol, uint64_t *number)
{
    const vkt_term *term = vkt_term_of(
        &scan->found.expressions, vkt_symbol_is(symbol, VKT_SYMBOL_EXACT) ? symbol->expression : 0);
    *number = term->number;
    return term->op == VKT_OP_LITERAL;
}

bool vkt_symbols_equal(const vkt_symbol *a, const vkt_symbol *b)
{
    if (a == b || !a || !b)
        return a == b;
    if (a->kind != b->kind || a->expression != b->expression || a->slack != b->slack ||
        a->variable != b->variable || a->literal_element != b->literal_element ||
        a->count != b->count || a->may_precede != b->may_precede ||
        a->covers_matrix != b->covers_matrix || a->is_array != b->is_array)
        return false;
    for (uint32_t i = 0; i < a->count; i++)
        if (!vkt_symbols_equal(a->parts[i], b->parts[i]))
            return false;
    return true;
}

const vkt_symbol *vkt_symbol_part(const vkt_symbol *whole, uint64_t index)
{
    if (vkt_symbol_is(whole, VKT_SYMBOL_UNDEFINED))
        return whole;
    return vkt_symbol_is(whole, VKT_SYMBOL_COMPOSITE) && index < whole->count ? whole->parts[index]
                                                                              : NULL;
}

const vkt_symbol *vkt_symbol_with_part(vkt_scan *scan, const vkt_symbol *whole, uint32_t type,
                                       uint64_t index, const vkt_symbol *part)
{
    const vkt_symbol *parts[VKT_MAX_SYMBOL_PARTS];
    uint32_t count = vkt_spirv_part_count(scan->module, type);
    vkt_scan_lose(scan, part);
    if (count > VKT_COUNT(parts) || index >= count)
        return NULL;
    for (uint32_t i = 0; i < count; i++)
        parts[i] = i == index ? part : vkt_symbol_part(whole, i);
    return vkt_symbol_composite(scan, count, parts);
}

static const vkt_term *term_of(const vkt_scan *scan, const vkt_symbol *symbol)
{
    return vkt_term_of(&scan->found.expressions, symbol->expression);
}

static bool is_condition(const vkt_scan *scan, const vkt_symbol *symbol)
{
    return vkt_symbol_is(symbol, VKT_SYMBOL_EXACT) && term_of(scan, symbol)->bits == 1;
}

static bool is_small(const vkt_scan *scan, const vkt_symbol *symbol)
{
    uint64_t number;
    return vkt_symbol_is(symbol, VKT_SYMBOL_OFFSET) ||
           (vkt_symbol_number(scan, symbol, &number) && number < 1 << 16);
}

static const vkt_symbol *choose_parts(vkt_scan *scan, vkt_expression condition, const vkt_symbol *a,
                                      const vkt_symbol *b)
{
    const vkt_symbol *parts[VKT_MAX_SYMBOL_PARTS];
    for (uint32_t i = 0; i < a->count; i++)
        parts[i] = vkt_symbol_choose(scan, condition, a->parts[i], vkt_symbol_part(b, i));
    return vkt_symbol_composite(scan, a->count, parts);
}

const vkt_symbol *vkt_symbol_choose(vkt_scan *scan, vkt_expression condition, const vkt_symbol *a,
                                    const vkt_symbol *b)
{
    vkt_expressions *all = &scan->found.expressions;
    if (vkt_expression_is(all, condition, 0) || vkt_symbol_is(a, VKT_SYMBOL_UNDEFINED))
        return b;
    if (vkt_expression_is(all, condition, 1) || vkt_symbol_is(b, VKT_SYMBOL_UNDEFINED) ||
        vkt_symbols_equal(a, b))
        return a;
    if (is_condition(scan, a) || is_condition(scan, b)) {
        vkt_expression first =
            vkt_condition_join(scan, VKT_OP_AND, condition, vkt_condition_of(scan, a));
        vkt_expression second = vkt_condition_join(
            scan, VKT_OP_AND, vkt_condition_not(scan, condition), vkt_condition_of(scan, b));
        return vkt_symbol_exact(scan, vkt_condition_join(scan, VKT_OP_OR, first, second));
    }
    if (vkt_symbol_is(a, VKT_SYMBOL_COMPOSITE))
        return choose_parts(scan, condition, a, b);
    if (vkt_symbol_is(b, VKT_SYMBOL_COMPOSITE))
        return NULL;
    bool is_settled = !vkt_term_of(all, condition)->has_unknown;
    if (is_settled && vkt_symbol_is(a, VKT_SYMBOL_EXACT) && vkt_symbol_is(b, VKT_SYMBOL_EXACT))
        return vkt_symbol_exact(scan,
                                vkt_expression_make(all, VKT_OP_SELECT, term_of(scan, a)->bits,
                                                    condition, a->expression, b->expression));
    if (is_small(scan, a) && is_small(scan, b)) {
        const vkt_symbol *literal = a->kind == VKT_SYMBOL_EXACT ? a : b;
        return term_of(scan, literal)->bits == 64 ? &vkt_symbol_offset : NULL;
    }
    if (((a && b) || is_settled) && size_of(a) + size_of(b) <= MAX_CHOICE_SIZE)
        return vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_CHOICE, condition, .count = 2},
                               (const vkt_symbol *[]){a, b});
    vkt_scan_lose(scan, a);
    vkt_scan_lose(scan, b);
    return NULL;
}

static const vkt_symbol *widen(vkt_scan *scan, const vkt_symbol *symbol, bool is_high_half)
{
    const vkt_symbol *parts[VKT_MAX_SYMBOL_PARTS];
    if (!symbol)
        return NULL;
    switch (symbol->kind) {
    case VKT_SYMBOL_EXACT:
    case VKT_SYMBOL_DISPLACED:
    case VKT_SYMBOL_HIGH_HALF: {
        uint32_t bits = term_of(scan, symbol)->bits;
        if (!term_of(scan, symbol)->has_constants || bits < 32)
            return bits == 64 && is_small(scan, symbol) ? &vkt_symbol_offset : NULL;
        if (is_high_half && bits == 32 && symbol->kind != VKT_SYMBOL_DISPLACED)
            return vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_HIGH_HALF, symbol->expression},
                                   NULL);
        return vkt_symbol_make(scan,
                               &(vkt_symbol){VKT_SYMBOL_DISPLACED, symbol->expression,
                                             VKT_SPIRV_UNBOUNDED, .may_precede = true},
                               NULL);
    }
    case VKT_SYMBOL_OFFSET:
        return symbol;
    case VKT_SYMBOL_CHOICE:
        return vkt_symbol_choose(scan, symbol->expression,
                                 widen(scan, symbol->parts[0], is_high_half),
                                 widen(scan, symbol->parts[1], is_high_half));
    case VKT_SYMBOL_COMPOSITE:
        for (uint32_t i = 0; i < symbol->count; i++)
            parts[i] = widen(scan, symbol->parts[i], symbol->count == 2 && i == 1);
        return vkt_symbol_composite(scan, symbol->count, parts);
    default:
        vkt_scan_lose(scan, symbol);
        return NULL;
    }
}

const vkt_symbol *vkt_symbol_widen(vkt_scan *scan, const vkt_symbol *symbol)
{
    return widen(scan, symbol, false);
}

static vkt_expression or_unknown(vkt_scan *scan, vkt_expression condition)
{
    return condition ? condition : vkt_expression_unknown(&scan->found.expressions);
}

vkt_expression vkt_condition_of(vkt_scan *scan, const vkt_symbol *symbol)
{
    return or_unknown(scan, is_condition(scan, symbol) ? symbol->expression : 0);
}

vkt_expression vkt_condition_join(vkt_scan *scan, vkt_operator op, vkt_expression a,
                                  vkt_expression b)
{
    return or_unknown(scan, vkt_expression_make(&scan->found.expressions, op, 1, a, b, 0));
}

vkt_expression vkt_condition_not(vkt_scan *scan, vkt_expression a)
{
    return vkt_condition_join(scan, VKT_OP_NOT, a, 0);
}

/* A nested block's guard is its parent's AND one more condition. */
static bool implies(const vkt_expressions *all, vkt_expression given, vkt_expression condition)
{
    for (int depth = 0; given != condition; depth++) {
        const vkt_term *term = vkt_term_of(all, given);
        if (term->op != VKT_OP_AND || depth == MAX_IMPLICATION_DEPTH)
            return false;
        if (term->operands[1] == condition)
            break;
        given = term->operands[0];
    }
    return true;
}

vkt_expression vkt_condition_given(vkt_scan *scan, vkt_expression condition, vkt_expression given)
{
    vkt_expressions *all = &scan->found.expressions;
    vkt_term term = *vkt_term_of(all, condition);
    scan->budget--;
    if (term.op == VKT_OP_LITERAL)
        return condition;
    if (implies(all, given, condition))
        return vkt_expression_literal(all, 1, 1);
    if (term.op != VKT_OP_AND)
        return condition;
    vkt_expression rest = vkt_condition_given(scan, term.operands[0], given);
    return rest == term.operands[0] ? condition
                                    : vkt_condition_join(scan, VKT_OP_AND, rest, term.operands[1]);
}
