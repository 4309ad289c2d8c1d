/* The input is a list of records (record_list.h), which is written as a trace and analyzed. */
#include "analyze/analyze.h"
#include "format/codec/encoder.h"
#include "tests/fuzz/record_list.h"
#include "tests/fuzz/support.h"
#include "tests/unit/unit.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    enter_scratch_folder();
    record_list records = record_list_parse(bytes, size);
    record_list_write_trace(&records, "input.vkt", records.count % 8 ? 0 : 3);
    free(records.items);
    vkt_error error = {0};
    if (!vkt_analyze(&(vkt_analyze_params){"input.vkt", "output.db"}, &error))
        expect_bad_input(&error);
    return 0;
}

typedef struct choice {
    uint64_t *random, seen;
    vkt_visit chosen;
} choice;

static bool choose_value(void *context, const vkt_visit *visit)
{
    choice *pick = context;
    vkt_kind kind = visit->type->kind;
    if (kind == VKT_KIND_STRUCT)
        return true;
    for (uint32_t i = 0; kind == VKT_KIND_ENUM && i < visit->parent_type->count; i++)
        if (visit->parent_type->members[i].is_selected) /* so this may select it */
            return false;
    if (kind != VKT_KIND_UNION && !(visit->member->flags & VKT_MEMBER_COUNT) &&
        strcmp(visit->member->name, "stride") != 0 && !random_below(pick->random, ++pick->seen))
        pick->chosen = *visit;
    return false;
}

static uint64_t changed_value(const vkt_type *type, uint64_t old, uint64_t *random)
{
    if (type->enumerants && random_below(random, 8)) {
        uint64_t named = (uint64_t)type->enumerants[random_below(random, type->count)].value;
        return type->kind == VKT_KIND_FLAGS ? old ^ named : named;
    }
    uint64_t power = UINT64_C(1) << random_below(random, 8 * type->size);
    const uint64_t values[] = {0,     old + 1,   old - 1,   random_below(random, 64),
                               power, power - 1, 0 - power, UINT64_MAX - random_below(random, 3)};
    return values[random_below(random, type->kind == VKT_KIND_HANDLE ? 4 : VKT_COUNT(values))];
}

/* Changing bytes mostly makes records that do not decode, so this changes one value instead. */
static void change_a_value(vkt_record *record, vkt_arena *arena, uint64_t *random)
{
    if (!record->command || !vkt_record_decode(record, arena, NULL, NULL, &(vkt_error){0}))
        return;
    choice pick = {random};
    vkt_walk(vkt_args_types[record->command], record->args, choose_value, &pick);
    const vkt_type *type = pick.chosen.type;
    if (!type || record->flags & VKT_HAS_DATA)
        return;
    vkt_value_store(type, pick.chosen.value,
                    changed_value(type, vkt_value_load(type, pick.chosen.value), random));
    vkt_encoder encoder = {0};
    vkt_encoder_reset(&encoder);
    vkt_encode(&encoder, record->command, record->args);
    record->payload_size = (size_t)(encoder.at - encoder.start);
    record->payload = vkt_arena_memdup(arena, encoder.start, record->payload_size);
    vkt_encoder_free(&encoder);
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t capacity, unsigned seed)
{
    uint64_t random = seed;
    vkt_arena arena = {0};
    record_list records = record_list_parse(bytes, size);
    for (uint64_t steps = 1 + random_below(&random, 12); records.count && steps; steps--) {
        vkt_record *a = &records.items[random_below(&random, records.count)];
        vkt_record *b = &records.items[random_below(&random, records.count)], old = *a;
        uint64_t kind = random_below(&random, 12);
        if (kind < 2)
            *a = *b;
        if (kind == 0)
            *b = old;
        if (kind >= 2)
            change_a_value(a, &arena, &random);
    }
    vkt_bytes list = {0};
    VKT_EACH (record, records)
        record_list_add(&list, record);
    size = VKT_MIN(list.count, capacity);
    if (size)
        memcpy(bytes, list.items, size);
    free(list.items);
    free(records.items);
    vkt_arena_free(&arena);
    return size;
}
