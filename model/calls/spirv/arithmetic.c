/* What instructions compute from symbols. An address keeps its source through additions, whether
 * it is one integer or two halves with a carry. */
#include "model/calls/spirv/scan.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <string.h>

enum {
    MAX_COMPONENTS = 4,
    MAX_INSERT_DEPTH = 8,
    MAX_STRIDE = 1 << 24, /* an offset times more than this may be an address */
};

typedef const vkt_symbol *combiner(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                   const vkt_symbol *a, const vkt_symbol *b);

static bool is_exact(const vkt_symbol *symbol)
{
    return vkt_symbol_is(symbol, VKT_SYMBOL_EXACT);
}

static bool has_base(const vkt_symbol *symbol)
{
    return is_exact(symbol) || vkt_symbol_is(symbol, VKT_SYMBOL_DISPLACED);
}

static const vkt_term *term_of(const vkt_scan *scan, const vkt_symbol *symbol)
{
    return vkt_term_of(&scan->found.expressions, symbol->expression);
}

static vkt_expression make(vkt_scan *scan, vkt_operator op, uint32_t bits, vkt_expression a,
                           vkt_expression b)
{
    return vkt_expression_make(&scan->found.expressions, op, bits, a, b, 0);
}

static const vkt_symbol *displaced(vkt_scan *scan, vkt_expression base)
{
    vkt_symbol head = {VKT_SYMBOL_DISPLACED, base, VKT_SPIRV_UNBOUNDED, .may_precede = true};
    return base ? vkt_symbol_make(scan, &head, NULL) : NULL;
}

/* Whether 64 bits are made from so few that they can only be a distance. */
static bool is_offset(const vkt_scan *scan, const vkt_symbol *symbol)
{
    if (!is_exact(symbol))
        return vkt_symbol_is(symbol, VKT_SYMBOL_OFFSET);
    const vkt_term *term = term_of(scan, symbol);
    while (term->op == VKT_OP_MULTIPLY &&
           vkt_term_of(&scan->found.expressions, term->operands[1])->op == VKT_OP_LITERAL &&
           vkt_term_of(&scan->found.expressions, term->operands[1])->number <= MAX_STRIDE)
        term = vkt_term_of(&scan->found.expressions, term->operands[0]);
    return term->op == VKT_OP_ZERO_EXTEND || term->op == VKT_OP_SIGN_EXTEND ||
           (term->op == VKT_OP_LITERAL && term->number + MAX_STRIDE <= 2 * (uint64_t)MAX_STRIDE);
}

/* At least one is not exact. */
static const vkt_symbol *add(vkt_scan *scan, uint32_t bits, const vkt_symbol *a,
                             const vkt_symbol *b)
{
    if (bits == 64 && is_offset(scan, a) && is_offset(scan, b))
        return &vkt_symbol_offset;
    if (vkt_symbol_is(b, VKT_SYMBOL_CARRY) &&
        (is_exact(a) || vkt_symbol_is(a, VKT_SYMBOL_HIGH_HALF)))
        return vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_HIGH_HALF, a->expression}, NULL);
    if (vkt_symbol_is(a, VKT_SYMBOL_HIGH_HALF))
        return is_exact(b) && vkt_expression_is(&scan->found.expressions, b->expression, 0) ? a
                                                                                            : NULL;
    if (!has_base(a))
        return NULL;
    /* What is added to 64 bits may itself be the address, loaded from memory. For a low half, the
     * high half will tell. */
    if (!has_base(b))
        return term_of(scan, a)->has_constants && (bits == 32 || is_offset(scan, b))
                   ? displaced(scan, a->expression)
                   : NULL;
    if (a->may_precede && term_of(scan, a)->has_constants &&
        (!term_of(scan, b)->has_constants || is_offset(scan, b)))
        return displaced(scan, a->expression);
    uint64_t slack = (uint64_t)a->slack + b->slack;
    vkt_symbol sum = {VKT_SYMBOL_DISPLACED,
                      make(scan, VKT_OP_ADD, bits, a->expression, b->expression),
                      (uint32_t)VKT_MIN(slack, VKT_SPIRV_UNBOUNDED),
                      .may_precede = a->may_precede || b->may_precede,
                      .covers_matrix = a->covers_matrix || b->covers_matrix};
    return sum.expression ? vkt_symbol_make(scan, &sum, NULL) : NULL;
}

static const vkt_symbol *combine(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                 const vkt_symbol *a, const vkt_symbol *b)
{
    bool extends = op == VKT_OP_ZERO_EXTEND || op == VKT_OP_SIGN_EXTEND;
    if (bits == 1 && (op == VKT_OP_AND || op == VKT_OP_OR) && (a || b)) {
        vkt_expression first = vkt_condition_of(scan, a), second = vkt_condition_of(scan, b);
        return vkt_symbol_exact(scan, vkt_condition_join(scan, op, first, second));
    }
    if (is_exact(a) && (extends || op == VKT_OP_NOT || is_exact(b)))
        return vkt_symbol_exact(scan, make(scan, op, bits, a->expression, b ? b->expression : 0));
    if (extends)
        return bits == 64 ? &vkt_symbol_offset : NULL;
    if (op == VKT_OP_ADD) {
        bool swaps = !vkt_symbol_is(a, VKT_SYMBOL_HIGH_HALF) &&
                     (!has_base(a) || vkt_symbol_is(b, VKT_SYMBOL_HIGH_HALF));
        return add(scan, bits, swaps ? b : a, swaps ? a : b);
    }
    if (bits != 64)
        return NULL;
    if (op == VKT_OP_SUBTRACT && is_offset(scan, b))
        return add(scan, bits, a, &vkt_symbol_offset);
    uint64_t factor;
    if (op == VKT_OP_SHIFT_LEFT)
        return is_offset(scan, a) && vkt_symbol_number(scan, b, &factor) && factor < 32 &&
                       1ull << factor <= MAX_STRIDE
                   ? &vkt_symbol_offset
                   : NULL;
    return op == VKT_OP_MULTIPLY && is_offset(scan, a) && is_offset(scan, b) ? &vkt_symbol_offset
                                                                             : NULL;
}

/* Combines each alternative. Two choices go together only where they have the same condition. */
static const vkt_symbol *distribute(vkt_scan *scan, combiner *with, vkt_operator op, uint32_t bits,
                                    const vkt_symbol *a, const vkt_symbol *b)
{
    bool splits_a = vkt_symbol_is(a, VKT_SYMBOL_CHOICE),
         splits_b = vkt_symbol_is(b, VKT_SYMBOL_CHOICE);
    if (splits_a && splits_b && a->expression != b->expression)
        return with(scan, op, bits, NULL, NULL);
    if (!splits_a && !splits_b)
        return with(scan, op, bits, a, b);
    const vkt_symbol *results[2];
    for (size_t i = 0; i < VKT_COUNT(results); i++)
        results[i] = distribute(scan, with, op, bits, splits_a ? a->parts[i] : a,
                                splits_b ? b->parts[i] : b);
    return vkt_symbol_choose(scan, (splits_a ? a : b)->expression, results[0], results[1]);
}

const vkt_symbol *vkt_symbol_apply(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                   const vkt_symbol *a, const vkt_symbol *b)
{
    return bits ? distribute(scan, combine, op, bits, a, b) : NULL;
}

static const vkt_symbol *join_halves(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                     const vkt_symbol *low, const vkt_symbol *high)
{
    if (!has_base(low) || !(is_exact(high) || vkt_symbol_is(high, VKT_SYMBOL_HIGH_HALF)))
        return NULL;
    vkt_expression shifted = make(scan, VKT_OP_SHIFT_LEFT, bits,
                                  make(scan, VKT_OP_ZERO_EXTEND, bits, high->expression, 0),
                                  vkt_expression_literal(&scan->found.expressions, 32, 32));
    vkt_expression whole =
        make(scan, op, bits, make(scan, VKT_OP_ZERO_EXTEND, bits, low->expression, 0), shifted);
    return is_exact(low) && is_exact(high) ? vkt_symbol_exact(scan, whole) : displaced(scan, whole);
}

/* The low half for VKT_OP_ZERO_EXTEND; the high half for VKT_OP_SHIFT_RIGHT. */
static const vkt_symbol *take_half(vkt_scan *scan, vkt_operator op, uint32_t bits,
                                   const vkt_symbol *whole, const vkt_symbol *unused)
{
    (void)unused;
    if (!has_base(whole))
        return NULL;
    vkt_expression half = whole->expression;
    if (op == VKT_OP_SHIFT_RIGHT)
        half = make(scan, op, 64, half, vkt_expression_literal(&scan->found.expressions, 32, 32));
    half = make(scan, VKT_OP_ZERO_EXTEND, bits, half, 0);
    if (is_exact(whole) || !half)
        return vkt_symbol_exact(scan, half);
    return op == VKT_OP_SHIFT_RIGHT
               ? vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_HIGH_HALF, half}, NULL)
               : displaced(scan, half);
}

/* A scalar has no components. */
typedef struct shape {
    uint32_t bits, components;
} shape;

static shape shape_of(const vkt_scan *scan, uint32_t type)
{
    const uint32_t *at = vkt_spirv_definition(scan->module, type);
    if (vkt_spirv_opcode(at) != SpvOpTypeVector || vkt_spirv_word(at, 3) > MAX_COMPONENTS)
        return (shape){vkt_spirv_bits(at)};
    return (shape){vkt_spirv_bits(vkt_spirv_definition(scan->module, vkt_spirv_word(at, 2))),
                   vkt_spirv_word(at, 3)};
}

/* An instruction's operands, which OpSpecConstantOp and OpExtInst have further on. */
typedef struct operation {
    vkt_scan *scan;
    const uint32_t *instruction;
    uint32_t type, first, count;
} operation;

static uint32_t word(const operation *of, uint32_t index)
{
    return vkt_spirv_word(of->instruction, of->first + index);
}

static const vkt_symbol *operand(const operation *of, uint32_t index)
{
    return vkt_scan_operand(of->scan, of->instruction, of->first + index);
}

static shape operand_shape(const operation *of, uint32_t index)
{
    return shape_of(of->scan, vkt_spirv_about(of->scan->module, word(of, index))->type);
}

static const vkt_symbol *cast(const operation *of)
{
    vkt_scan *scan = of->scan;
    shape from = operand_shape(of, 0), to = shape_of(scan, of->type);
    const vkt_symbol *value = operand(of, 0);
    if (from.bits == to.bits && from.components == to.components && from.bits)
        return value;
    if (from.bits == 32 && from.components == 2 && to.bits == 64 && !to.components)
        return distribute(scan, join_halves, VKT_OP_OR, 64, vkt_symbol_part(value, 0),
                          vkt_symbol_part(value, 1));
    if (from.bits == 64 && !from.components && to.bits == 32 && to.components == 2) {
        const vkt_symbol *halves[] = {
            distribute(scan, take_half, VKT_OP_ZERO_EXTEND, 32, value, NULL),
            distribute(scan, take_half, VKT_OP_SHIFT_RIGHT, 32, value, NULL)};
        return vkt_symbol_composite(scan, 2, halves);
    }
    if (!from.components && !to.components && from.bits)
        return vkt_symbol_apply(scan, VKT_OP_ZERO_EXTEND, to.bits, value, NULL);
    vkt_scan_lose(scan, value);
    return NULL;
}

static const vkt_symbol *add_with_carry(const operation *of)
{
    vkt_scan *scan = of->scan;
    shape half = operand_shape(of, 0);
    if (half.bits != 32 || half.components)
        return NULL;
    const vkt_symbol *a = operand(of, 0);
    const vkt_symbol *parts[] = {vkt_symbol_apply(scan, VKT_OP_ADD, 32, a, operand(of, 1)),
                                 &vkt_symbol_carry};
    if (is_exact(parts[0]) && is_exact(a))
        parts[1] = vkt_symbol_apply(scan, VKT_OP_ZERO_EXTEND, 32,
                                    vkt_symbol_apply(scan, VKT_OP_LESS, 1, parts[0], a), NULL);
    return vkt_symbol_composite(scan, 2, parts);
}

static const vkt_symbol *extract_bits(const operation *of)
{
    vkt_scan *scan = of->scan;
    uint32_t bits = shape_of(scan, of->type).bits;
    uint64_t count;
    if (!bits || !vkt_symbol_number(scan, operand(of, 2), &count) || count >= bits)
        return NULL;
    return vkt_symbol_apply(
        scan, VKT_OP_AND, bits,
        vkt_symbol_apply(scan, VKT_OP_SHIFT_RIGHT, bits, operand(of, 0), operand(of, 1)),
        vkt_symbol_literal(scan, bits, (1ull << count) - 1));
}

static const vkt_symbol *construct(const operation *of)
{
    const vkt_symbol *parts[VKT_MAX_SYMBOL_PARTS];
    bool is_vector = shape_of(of->scan, of->type).components;
    uint32_t count = 0;
    for (uint32_t i = 0; i < of->count; i++) {
        uint32_t components = is_vector ? operand_shape(of, i).components : 0;
        vkt_scan_lose(of->scan, operand(of, i));
        for (uint32_t j = 0; j < VKT_MAX(components, 1); j++, count++)
            if (count < VKT_COUNT(parts))
                parts[count] = components ? vkt_symbol_part(operand(of, i), j) : operand(of, i);
    }
    return count <= VKT_COUNT(parts) ? vkt_symbol_composite(of->scan, count, parts) : NULL;
}

static const vkt_symbol *shuffle(const operation *of)
{
    const vkt_symbol *parts[MAX_COMPONENTS];
    uint32_t count = shape_of(of->scan, of->type).components;
    uint32_t first = operand_shape(of, 0).components;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = word(of, 2 + i);
        parts[i] = index < first ? vkt_symbol_part(operand(of, 0), index)
                                 : vkt_symbol_part(operand(of, 1), index - first);
    }
    return vkt_symbol_composite(of->scan, count, parts);
}

static const vkt_symbol *insert(const operation *of, const vkt_symbol *whole, uint32_t type,
                                uint32_t at)
{
    if (at >= of->count)
        return operand(of, 0);
    if (at > MAX_INSERT_DEPTH) {
        vkt_scan_lose(of->scan, operand(of, 0));
        return NULL;
    }
    uint32_t index = word(of, at);
    return vkt_symbol_with_part(of->scan, whole, type, index,
                                insert(of, vkt_symbol_part(whole, index),
                                       vkt_spirv_part_type(of->scan->module, type, index), at + 1));
}

static const vkt_symbol *choose(const operation *of)
{
    vkt_scan *scan = of->scan;
    const vkt_symbol *parts[MAX_COMPONENTS], *a = operand(of, 1), *b = operand(of, 2);
    uint32_t count = operand_shape(of, 0).components;
    if (!a && !b)
        return NULL;
    if (!count)
        return vkt_symbol_choose(scan, vkt_condition_of(scan, operand(of, 0)), a, b);
    for (uint32_t i = 0; i < count; i++)
        parts[i] =
            vkt_symbol_choose(scan, vkt_condition_of(scan, vkt_symbol_part(operand(of, 0), i)),
                              vkt_symbol_part(a, i), vkt_symbol_part(b, i));
    return vkt_symbol_composite(scan, count, parts);
}

/* Shaders clamp their indices. */
static const vkt_symbol *extended(operation *of)
{
    vkt_scan *scan = of->scan;
    uint32_t name = word(of, 1);
    const char *set = vkt_spirv_string(vkt_spirv_definition(scan->module, word(of, 0)), 2);
    const vkt_symbol *a = operand(of, 2), *b = operand(of, 3);
    bool is_signed = name == GLSLstd450SMin || name == GLSLstd450SMax;
    if ((!is_signed && name != GLSLstd450UMin && name != GLSLstd450UMax) || !is_exact(a) ||
        !is_exact(b) || !set || strcmp(set, "GLSL.std.450") != 0)
        return NULL;
    vkt_expression is_less = vkt_condition_of(
        scan, vkt_symbol_apply(scan, is_signed ? VKT_OP_SIGNED_LESS : VKT_OP_LESS, 1, a, b));
    return name == GLSLstd450UMin || name == GLSLstd450SMin
               ? vkt_symbol_choose(scan, is_less, a, b)
               : vkt_symbol_choose(scan, is_less, b, a);
}

typedef struct translation {
    uint8_t op;
    bool swaps, negates;
} translation;

static const translation TRANSLATIONS[] = {
    [SpvOpUConvert] = {VKT_OP_ZERO_EXTEND},
    [SpvOpSConvert] = {VKT_OP_SIGN_EXTEND},
    [SpvOpIAdd] = {VKT_OP_ADD},
    [SpvOpISub] = {VKT_OP_SUBTRACT},
    [SpvOpIMul] = {VKT_OP_MULTIPLY},
    [SpvOpUDiv] = {VKT_OP_DIVIDE},
    [SpvOpSDiv] = {VKT_OP_SIGNED_DIVIDE},
    [SpvOpUMod] = {VKT_OP_REMAINDER},
    [SpvOpSRem] = {VKT_OP_SIGNED_MODULO},
    [SpvOpSMod] = {VKT_OP_SIGNED_MODULO},
    [SpvOpLogicalEqual] = {VKT_OP_EQUAL},
    [SpvOpLogicalNotEqual] = {VKT_OP_EQUAL, .negates = true},
    [SpvOpLogicalOr] = {VKT_OP_OR},
    [SpvOpLogicalAnd] = {VKT_OP_AND},
    [SpvOpLogicalNot] = {VKT_OP_NOT},
    [SpvOpIEqual] = {VKT_OP_EQUAL},
    [SpvOpINotEqual] = {VKT_OP_EQUAL, .negates = true},
    [SpvOpUGreaterThan] = {VKT_OP_LESS, .swaps = true},
    [SpvOpSGreaterThan] = {VKT_OP_SIGNED_LESS, .swaps = true},
    [SpvOpUGreaterThanEqual] = {VKT_OP_LESS, .negates = true},
    [SpvOpSGreaterThanEqual] = {VKT_OP_SIGNED_LESS, .negates = true},
    [SpvOpULessThan] = {VKT_OP_LESS},
    [SpvOpSLessThan] = {VKT_OP_SIGNED_LESS},
    [SpvOpULessThanEqual] = {VKT_OP_LESS, .swaps = true, .negates = true},
    [SpvOpSLessThanEqual] = {VKT_OP_SIGNED_LESS, .swaps = true, .negates = true},
    [SpvOpShiftRightLogical] = {VKT_OP_SHIFT_RIGHT},
    [SpvOpShiftRightArithmetic] = {VKT_OP_SIGNED_SHIFT_RIGHT},
    [SpvOpShiftLeftLogical] = {VKT_OP_SHIFT_LEFT},
    [SpvOpBitwiseOr] = {VKT_OP_OR},
    [SpvOpBitwiseXor] = {VKT_OP_XOR},
    [SpvOpBitwiseAnd] = {VKT_OP_AND},
    [SpvOpNot] = {VKT_OP_NOT},
};

static const vkt_symbol *for_each_component(const operation *of, translation how)
{
    shape result = shape_of(of->scan, of->type);
    const vkt_symbol *parts[MAX_COMPONENTS];
    const vkt_symbol *a = operand(of, how.swaps), *b = operand(of, !how.swaps);
    if (!a && !b && result.bits != 64)
        return NULL;
    for (uint32_t i = 0; i < VKT_MAX(result.components, 1); i++) {
        parts[i] = vkt_symbol_apply(of->scan, how.op, result.bits,
                                    result.components ? vkt_symbol_part(a, i) : a,
                                    result.components ? vkt_symbol_part(b, i) : b);
        if (how.negates)
            parts[i] = vkt_symbol_apply(of->scan, VKT_OP_NOT, result.bits, parts[i], NULL);
    }
    return result.components ? vkt_symbol_composite(of->scan, result.components, parts) : parts[0];
}

static const vkt_symbol *constant(const operation *of, uint64_t number)
{
    vkt_expressions *all = &of->scan->found.expressions;
    const vkt_spirv_id *id = vkt_spirv_about(of->scan->module, vkt_spirv_word(of->instruction, 2));
    shape type = shape_of(of->scan, of->type);
    vkt_expression value = type.bits ? vkt_expression_literal(all, type.bits, number) : 0;
    if (value && id->has_spec_id)
        value = vkt_expression_specialization(all, id->spec_id, value);
    const vkt_symbol *symbol = vkt_symbol_exact(of->scan, value);
    const vkt_symbol *parts[MAX_COMPONENTS] = {symbol, symbol, symbol, symbol};
    return type.components ? vkt_symbol_composite(of->scan, type.components, parts) : symbol;
}

const vkt_symbol *vkt_scan_compute(vkt_scan *scan, const uint32_t *instruction)
{
    operation of = {scan, instruction, vkt_spirv_word(instruction, 1), 3};
    uint32_t opcode = vkt_spirv_opcode(instruction), length = vkt_spirv_length(instruction);
    if (opcode == SpvOpSpecConstantOp)
        opcode = vkt_spirv_word(instruction, of.first++);
    of.count = length > of.first ? length - of.first : 0;
    switch (opcode) {
    case SpvOpConstant:
    case SpvOpSpecConstant:
        return constant(&of, (uint64_t)word(&of, 1) << 32 | word(&of, 0));
    case SpvOpConstantTrue:
    case SpvOpSpecConstantTrue:
        return constant(&of, 1);
    case SpvOpConstantFalse:
    case SpvOpSpecConstantFalse:
    case SpvOpConstantNull:
        return constant(&of, 0);
    case SpvOpUndef:
        return &vkt_symbol_undefined;
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite:
    case SpvOpCompositeConstruct:
        return construct(&of);
    case SpvOpCompositeExtract: {
        const vkt_symbol *part = operand(&of, 0);
        for (uint32_t i = 1; i < of.count; i++)
            part = vkt_symbol_part(part, word(&of, i));
        return part;
    }
    case SpvOpCompositeInsert:
        return insert(&of, operand(&of, 1), of.type, 2);
    case SpvOpVectorShuffle:
        return shuffle(&of);
    case SpvOpCopyObject:
    case SpvOpCopyLogical:
    case SpvOpSampledImage:
    case SpvOpImage:
    case SpvOpImageTexelPointer:
        return operand(&of, 0);
    case SpvOpGroupNonUniformBroadcastFirst:
        return operand(&of, 1);
    case SpvOpBitcast:
    case SpvOpConvertPtrToU:
    case SpvOpConvertUToPtr:
        return cast(&of);
    case SpvOpIAddCarry:
        return add_with_carry(&of);
    case SpvOpBitFieldUExtract:
        return extract_bits(&of);
    case SpvOpSelect:
        return choose(&of);
    case SpvOpExtInst:
        return extended(&of);
    default:
        return opcode < VKT_COUNT(TRANSLATIONS) && TRANSLATIONS[opcode].op
                   ? for_each_component(&of, TRANSLATIONS[opcode])
                   : NULL;
    }
}
