/* An invocation remembers its last row, so further accesses to the same buffer cost two comparisons
 * and an addition. The search is unrolled: its length is known, and lavapipe counts all turns of
 * all loops against one limit, so that a loop of ours could cut the program's short. */
#include "replay/addresses/search.h"

#include "replay/addresses/table.h"

typedef struct builder {
    vkt_spirv_edit *edit;
    uint32_t boolean, word, pair, row, row_pointer, table_pointer;
} builder;

/* The ids of the halves of a 64-bit number. */
typedef struct halves {
    uint32_t low, high;
} halves;

#define VALUE(opcode, type, ...) VKT_SPIRV_VALUE(b->edit, SpvOp##opcode, b->type, __VA_ARGS__)
#define STATEMENT(opcode, ...) VKT_SPIRV_STATEMENT(b->edit, SpvOp##opcode, __VA_ARGS__)
#define CONSTANT(value) vkt_spirv_constant(b->edit, value)

static builder declare_types(vkt_spirv_edit *edit)
{
    builder b = {edit, VKT_SPIRV_TYPE(edit, SpvOpTypeBool, )};
    b.word = VKT_SPIRV_TYPE(edit, SpvOpTypeInt, 32, 0);
    b.pair = VKT_SPIRV_TYPE(edit, SpvOpTypeVector, b.word, 2);
    b.row = VKT_SPIRV_TYPE(edit, SpvOpTypeVector, b.word, 4);
    uint32_t rows = VKT_SPIRV_TYPE(edit, SpvOpTypeRuntimeArray, b.row);
    uint32_t table = VKT_SPIRV_TYPE(edit, SpvOpTypeStruct, rows);
    VKT_SPIRV_ANNOTATE(edit, SpvOpDecorate, rows, SpvDecorationArrayStride,
                       sizeof(vkt_address_row));
    VKT_SPIRV_ANNOTATE(edit, SpvOpDecorate, table, SpvDecorationBlock);
    VKT_SPIRV_ANNOTATE(edit, SpvOpMemberDecorate, table, 0, SpvDecorationOffset, 0);
    VKT_SPIRV_ANNOTATE(edit, SpvOpMemberDecorate, table, 0, SpvDecorationNonWritable);
    SpvStorageClass storage = SpvStorageClassPhysicalStorageBuffer;
    b.row_pointer = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, storage, b.row);
    b.table_pointer = VKT_SPIRV_TYPE(edit, SpvOpTypePointer, storage, table);
    return b;
}

static uint32_t declare_private_row(const builder *b)
{
    uint32_t pointer = VKT_SPIRV_TYPE(b->edit, SpvOpTypePointer, SpvStorageClassPrivate, b->row);
    uint32_t zero = VKT_SPIRV_GLOBAL(b->edit, SpvOpConstantNull, b->row, );
    return VKT_SPIRV_GLOBAL(b->edit, SpvOpVariable, pointer, SpvStorageClassPrivate, zero);
}

static halves split(const builder *b, uint32_t vector, uint32_t first)
{
    uint32_t low = VALUE(CompositeExtract, word, vector, first);
    return (halves){low, VALUE(CompositeExtract, word, vector, first + 1)};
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

static uint32_t load_row(const builder *b, uint32_t table, uint32_t index)
{
    uint32_t member = CONSTANT(0);
    uint32_t pointer = VALUE(AccessChain, row_pointer, table, member, index);
    return VALUE(Load, row, pointer, SpvMemoryAccessAlignedMask, sizeof(vkt_address_row));
}

/* Stores the row of `address`, and the one after it. */
static void search(const builder *b, vkt_table_place place, halves address, const uint32_t found[2])
{
    halves at = {CONSTANT((uint32_t)place.address)};
    at.high = CONSTANT((uint32_t)(place.address >> 32));
    uint32_t table = VALUE(CompositeConstruct, pair, at.low, at.high);
    table = VALUE(Bitcast, table_pointer, table);
    uint32_t one = CONSTANT(1), low = one;
    for (uint32_t count = place.searched_rows; count > 1; count -= count / 2) {
        uint32_t half = CONSTANT(count / 2), middle = VALUE(IAdd, word, low, half);
        uint32_t is_before = is_less(b, address, split(b, load_row(b, table, middle), 0));
        low = VALUE(Select, word, is_before, low, middle);
    }
    uint32_t row = load_row(b, table, low), next = load_row(b, table, VALUE(IAdd, word, low, one));
    STATEMENT(Store, found[0], row);
    STATEMENT(Store, found[1], next);
}

uint32_t vkt_spirv_add_search(vkt_spirv_edit *edit, vkt_table_place table)
{
    vkt_spirv_need_addresses(edit);
    const builder types = declare_types(edit), *b = &types;
    uint32_t found[2] = {declare_private_row(b)};
    found[1] = declare_private_row(b);
    uint32_t signature = VKT_SPIRV_TYPE(edit, SpvOpTypeFunction, b->pair, b->pair, b->pair);
    uint32_t start = vkt_spirv_new_id(edit), miss = vkt_spirv_new_id(edit);
    uint32_t done = vkt_spirv_new_id(edit);

    uint32_t function = VALUE(Function, pair, SpvFunctionControlMaskNone, signature);
    uint32_t base = VALUE(FunctionParameter, pair, ), whole = VALUE(FunctionParameter, pair, );
    STATEMENT(Label, start);
    halves address = split(b, whole, 0);
    uint32_t is_before = is_less(b, address, split(b, VALUE(Load, row, found[0]), 0));
    uint32_t is_within = is_less(b, address, split(b, VALUE(Load, row, found[1]), 0));
    uint32_t is_after = VALUE(LogicalNot, boolean, is_within);
    uint32_t is_outside = VALUE(LogicalOr, boolean, is_before, is_after);
    STATEMENT(SelectionMerge, done, SpvSelectionControlDontFlattenMask);
    STATEMENT(BranchConditional, is_outside, miss, done);

    STATEMENT(Label, miss);
    search(b, table, address, found);
    STATEMENT(Branch, done);

    STATEMENT(Label, done);
    halves distance = split(b, VALUE(Load, row, found[0]), 2);
    uint32_t result = sum(b, split(b, base, 0), distance);
    STATEMENT(ReturnValue, result);
    STATEMENT(FunctionEnd, );
    return function;
}
