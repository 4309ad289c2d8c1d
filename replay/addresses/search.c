/* An invocation remembers its last row, so further accesses to the same buffer cost two comparisons
 * and an addition. What this builds is:
 *
 *     if (address < begin || address >= end) {
 *         begin = 0, end = UINT64_MAX, low = 1, count = searched_rows;
 *         do {
 *             middle = low + count / 2, count -= count / 2;
 *             if (address < rows[middle].begin)
 *                 end = rows[middle].begin;
 *             else
 *                 begin = rows[middle].begin, low = middle;
 *         } while (count > 1);
 *         distance = rows[low].distance;
 *     }
 *     return base + distance; */
#include "replay/addresses/search.h"

/* The ids of the halves of a 64-bit number, or of their variables. */
typedef struct halves {
    uint32_t low, high;
} halves;

typedef struct builder {
    vkt_spirv_edit *edit;
    uint32_t boolean, word, pair, pair_pointer, table_pointer;
    halves begin, end, distance; /* Private variables */
    uint32_t low, count;         /* Function variables */
    uint32_t table;
    halves address;
} builder;

#define VALUE(opcode, type, ...) VKT_SPIRV_VALUE(b->edit, SpvOp##opcode, b->type, __VA_ARGS__)
#define STATEMENT(opcode, ...) VKT_SPIRV_STATEMENT(b->edit, SpvOp##opcode, __VA_ARGS__)
#define CONSTANT(value) vkt_spirv_constant(b->edit, value)

/* The table is an array of pairs of words, two for each row. */
static void declare(builder *b)
{
    vkt_spirv_edit *edit = b->edit;
    b->boolean = VKT_SPIRV_TYPE(edit, SpvOpTypeBool, );
    b->word = VKT_SPIRV_TYPE(edit, SpvOpTypeInt, 32, 0);
    b->pair = VKT_SPIRV_TYPE(edit, SpvOpTypeVector, b->word, 2);
    uint32_t pairs = VKT_SPIRV_TYPE(edit, SpvOpTypeRuntimeArray, b->pair);
    uint32_t table = VKT_SPIRV_TYPE(edit, SpvOpTypeStruct, pairs);
    VKT_SPIRV_ANNOTATE(edit, SpvOpDecorate, pairs, SpvDecorationArrayStride, sizeof(uint64_t));
    VKT_SPIRV_ANNOTATE(edit, SpvOpDecorate, table, SpvDecorationBlock);
    VKT_SPIRV_ANNOTATE(edit, SpvOpMemberDecorate, table, 0, SpvDecorationOffset, 0);
    VKT_SPIRV_ANNOTATE(edit, SpvOpMemberDecorate, table, 0, SpvDecorationNonWritable);
    SpvStorageClass storage = SpvStorageClassPhysicalStorageBuffer;
    b->pair_pointer = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, storage, b->pair);
    b->table_pointer = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, storage, table);

    uint32_t pointer = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, SpvStorageClassPrivate, b->word);
    uint32_t zero = CONSTANT(0);
    uint32_t *variables[] = {&b->begin.low, &b->begin.high,   &b->end.low,
                             &b->end.high,  &b->distance.low, &b->distance.high};
    for (size_t i = 0; i < VKT_COUNT(variables); i++)
        *variables[i] =
            VKT_SPIRV_GLOBAL(edit, SpvOpVariable, pointer, SpvStorageClassPrivate, zero);
}

static halves split(const builder *b, uint32_t pair)
{
    uint32_t low = VALUE(CompositeExtract, word, pair, 0);
    return (halves){low, VALUE(CompositeExtract, word, pair, 1)};
}

static halves constant(const builder *b, uint64_t value)
{
    uint32_t low = CONSTANT((uint32_t)value);
    return (halves){low, CONSTANT((uint32_t)(value >> 32))};
}

static halves load(const builder *b, halves variables)
{
    uint32_t low = VALUE(Load, word, variables.low);
    return (halves){low, VALUE(Load, word, variables.high)};
}

static void store(const builder *b, halves variables, halves value)
{
    STATEMENT(Store, variables.low, value.low);
    STATEMENT(Store, variables.high, value.high);
}

static halves choose(const builder *b, uint32_t condition, halves yes, halves no)
{
    uint32_t low = VALUE(Select, word, condition, yes.low, no.low);
    return (halves){low, VALUE(Select, word, condition, yes.high, no.high)};
}

static uint32_t is_less(const builder *b, halves x, halves y)
{
    uint32_t by_low = VALUE(ULessThan, boolean, x.low, y.low);
    uint32_t by_high = VALUE(ULessThan, boolean, x.high, y.high);
    uint32_t is_tied = VALUE(IEqual, boolean, x.high, y.high);
    return VALUE(Select, boolean, is_tied, by_low, by_high);
}

static uint32_t sum(const builder *b, halves x, halves y)
{
    uint32_t low = VALUE(IAdd, word, x.low, y.low);
    uint32_t high = VALUE(IAdd, word, x.high, y.high);
    uint32_t carries = VALUE(ULessThan, boolean, low, x.low);
    uint32_t one = CONSTANT(1), zero = CONSTANT(0);
    uint32_t carry = VALUE(Select, word, carries, one, zero);
    high = VALUE(IAdd, word, high, carry);
    return VALUE(CompositeConstruct, pair, low, high);
}

/* `column` is 0 for its `begin`, and 1 for its `distance`. */
static halves read_row(const builder *b, uint32_t row, uint32_t column)
{
    uint32_t zero = CONSTANT(0), offset = CONSTANT(column), index = VALUE(IAdd, word, row, row);
    index = VALUE(IAdd, word, index, offset);
    uint32_t pointer = VALUE(AccessChain, pair_pointer, b->table, zero, index);
    return split(b, VALUE(Load, pair, pointer, SpvMemoryAccessAlignedMask, sizeof(uint64_t)));
}

/* Returns whether another must follow. */
static uint32_t step(const builder *b)
{
    uint32_t one = CONSTANT(1), low = VALUE(Load, word, b->low),
             count = VALUE(Load, word, b->count);
    uint32_t half = VALUE(ShiftRightLogical, word, count, one),
             middle = VALUE(IAdd, word, low, half);
    halves bound = read_row(b, middle, 0);
    uint32_t is_before = is_less(b, b->address, bound);
    store(b, b->begin, choose(b, is_before, load(b, b->begin), bound));
    store(b, b->end, choose(b, is_before, bound, load(b, b->end)));
    low = VALUE(Select, word, is_before, low, middle);
    count = VALUE(ISub, word, count, half);
    STATEMENT(Store, b->low, low);
    STATEMENT(Store, b->count, count);
    return VALUE(UGreaterThan, boolean, count, one);
}

static void loop(const builder *b)
{
    uint32_t header = vkt_spirv_new_id(b->edit), body = vkt_spirv_new_id(b->edit);
    uint32_t latch = vkt_spirv_new_id(b->edit), done = vkt_spirv_new_id(b->edit);
    STATEMENT(Branch, header);
    STATEMENT(Label, header);
    STATEMENT(LoopMerge, done, latch, SpvLoopControlDontUnrollMask);
    STATEMENT(Branch, body);
    STATEMENT(Label, body);
    uint32_t goes_on = step(b);
    STATEMENT(Branch, latch);
    STATEMENT(Label, latch);
    STATEMENT(BranchConditional, goes_on, header, done);
    STATEMENT(Label, done);
}

static void search(builder *b, vkt_table_place place)
{
    halves at = constant(b, place.address);
    b->table = VALUE(CompositeConstruct, pair, at.low, at.high);
    b->table = VALUE(Bitcast, table_pointer, b->table);
    store(b, b->begin, constant(b, 0));
    store(b, b->end, constant(b, UINT64_MAX));
    if (!place.is_unrolled)
        loop(b);
    for (uint32_t count = place.searched_rows; place.is_unrolled && count > 1; count -= count / 2)
        step(b);
    store(b, b->distance, read_row(b, VALUE(Load, word, b->low), 1));
}

uint32_t vkt_spirv_add_search(vkt_spirv_edit *edit, vkt_table_place table)
{
    builder state = {edit}, *b = &state;
    vkt_spirv_need_addresses(edit);
    declare(b);
    uint32_t signature = VKT_SPIRV_TYPE(edit, SpvOpTypeFunction, b->pair, b->pair, b->pair);
    uint32_t local = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, SpvStorageClassFunction, b->word);
    uint32_t first_row = CONSTANT(1), rows = CONSTANT(table.searched_rows);
    uint32_t start = vkt_spirv_new_id(edit), miss = vkt_spirv_new_id(edit);
    uint32_t done = vkt_spirv_new_id(edit);

    uint32_t function = VALUE(Function, pair, SpvFunctionControlMaskNone, signature);
    uint32_t base = VALUE(FunctionParameter, pair, ), address = VALUE(FunctionParameter, pair, );
    STATEMENT(Label, start);
    b->low = VKT_SPIRV_VALUE(edit, SpvOpVariable, local, SpvStorageClassFunction);
    b->count = VKT_SPIRV_VALUE(edit, SpvOpVariable, local, SpvStorageClassFunction);
    b->address = split(b, address);
    uint32_t is_before = is_less(b, b->address, load(b, b->begin));
    uint32_t is_after = is_less(b, b->address, load(b, b->end));
    is_after = VALUE(LogicalNot, boolean, is_after);
    uint32_t is_outside = VALUE(LogicalOr, boolean, is_before, is_after);
    STATEMENT(SelectionMerge, done, SpvSelectionControlDontFlattenMask);
    STATEMENT(BranchConditional, is_outside, miss, done);

    STATEMENT(Label, miss);
    STATEMENT(Store, b->low, first_row);
    STATEMENT(Store, b->count, rows);
    search(b, table);
    STATEMENT(Branch, done);

    STATEMENT(Label, done);
    halves distance = load(b, b->distance);
    uint32_t result = sum(b, split(b, base), distance);
    STATEMENT(ReturnValue, result);
    STATEMENT(FunctionEnd, );
    return function;
}
