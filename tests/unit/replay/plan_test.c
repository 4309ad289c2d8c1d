/* The memory plan, against rules that compare every placement with every other. */
#include "replay/memory/plan.h"
#include "tests/unit/unit.h"

#define KIB UINT64_C(1024)
#define MIB (KIB * KIB)
#define BUFFER (VKT_PLACEMENT_LINEAR | VKT_PLACEMENT_RIGID)
#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define COHERENT (VISIBLE | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

enum {
    TYPE_LOCAL,
    TYPE_HOST,
    TYPE_BAR,
    TYPE_INCOHERENT,
    TYPE_LAZY,
};

static const vkt_memory_target card = {
    .memory = {5,
               {{LOCAL, 0},
                {COHERENT, 1},
                {LOCAL | COHERENT, 2},
                {VISIBLE | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1},
                {LOCAL | VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, 0}},
               3,
               {{4096 * MIB}, {4096 * MIB}, {10 * MIB}}},
    .granularity = 4096,
    .captured_granularity = 64,
    .atom_size = 128,
    .max_allocation_size = 1024 * MIB,
    .max_allocations = 100,
};

static vkt_placement *add(vkt_memory_plan *plan, uint32_t flags, uint64_t offset, uint64_t size)
{
    uint64_t time = plan->placements.count + 1;
    VKT_PUSH(plan->placements, (vkt_placement){.device = 1,
                                               .memory = 1,
                                               .offset = offset,
                                               .size = size,
                                               .begin = time,
                                               .end = 1000000 + time,
                                               .needs = {size, 256, 0xF},
                                               .flags = flags});
    return &plan->placements.items[plan->placements.count - 1];
}

static bool overlap(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size)
{
    return a < b + b_size && b < a + a_size;
}

static bool overlapped(const vkt_placement *a, const vkt_placement *b)
{
    return a->memory == b->memory && overlap(a->offset, a->size, b->offset, b->size);
}

static bool overlap_now(const vkt_placement *a, const vkt_placement *b)
{
    return a->block == b->block && overlap(a->position, a->needs.size, b->position, b->needs.size);
}

static uint32_t type_of(const vkt_memory_plan *plan, size_t placement)
{
    return plan->blocks.items[plan->placements.items[placement].block].type;
}

static bool is_split(const vkt_memory_plan *plan, size_t a, size_t b)
{
    VKT_EACH (split, plan->splits)
        if (split->shares_contents && split->earlier + split->later == a + b &&
            (split->earlier == a || split->later == a))
            return true;
    return false;
}

static void check_placement(const vkt_memory_plan *plan, const vkt_placement *placement)
{
    const vkt_block *block = &plan->blocks.items[placement->block];
    assert_int_equal(placement->position % placement->needs.alignment, 0);
    assert_true(placement->position + placement->needs.size <= block->size);
    assert_true(block->begin <= placement->begin && placement->end <= block->end);
    assert_true(placement->needs.memoryTypeBits >> block->type & 1);
    assert_true(block->is_addressed || !(placement->flags & VKT_PLACEMENT_ADDRESSED));
    assert_int_equal(block->device, placement->device);
    if ((placement->flags & VKT_PLACEMENT_MAPPED) && (placement->needs.memoryTypeBits & 0xE))
        assert_true(card.memory.memoryTypes[block->type].propertyFlags & VISIBLE);
    if (placement->flags & VKT_PLACEMENT_DEDICATED) {
        assert_true(block->is_dedicated);
        assert_int_equal(block->placement_count, 1);
        assert_int_equal(block->size, placement->needs.size);
    }
}

/* An image clobbers its whole pages. No byte of the buffer in them was safe from it before. */
static void check_image_over_buffer(const vkt_placement *image, const vkt_placement *buffer)
{
    uint64_t from = VKT_MAX(vkt_align_down(image->position, card.granularity), buffer->position);
    uint64_t to = VKT_MIN(vkt_align_up(image->position + image->needs.size, card.granularity),
                          buffer->position + VKT_MIN(buffer->size, buffer->needs.size));
    if (image->block != buffer->block || from >= to)
        return;
    assert_int_equal(image->memory, buffer->memory);
    assert_false(buffer->flags & (VKT_PLACEMENT_MAPPED | VKT_PLACEMENT_FILLED));
    uint64_t page = card.captured_granularity;
    assert_true(from - buffer->position + buffer->offset >= vkt_align_down(image->offset, page));
    assert_true(to - buffer->position + buffer->offset <=
                vkt_align_up(image->offset + image->size, page));
}

static void check_pair(const vkt_memory_plan *plan, size_t first, size_t second)
{
    const vkt_placement *a = &plan->placements.items[first], *b = &plan->placements.items[second];
    if (a->end < b->begin || b->end < a->begin)
        return;
    bool are_identical = a->signature && a->signature == b->signature && a->offset == b->offset;
    bool shared =
        overlapped(a, b) && (are_identical || (a->flags & b->flags & VKT_PLACEMENT_RIGID));
    bool is_rigid = a->block == b->block && a->position - a->offset == b->position - b->offset;
    if (shared && !is_split(plan, first, second))
        assert_true(is_rigid);
    else if (a->flags & b->flags & VKT_PLACEMENT_LINEAR)
        assert_true(!overlap_now(a, b) || (is_rigid && a->cluster == b->cluster));
    else if (a->flags & VKT_PLACEMENT_LINEAR)
        check_image_over_buffer(b, a);
    else if (b->flags & VKT_PLACEMENT_LINEAR)
        check_image_over_buffer(a, b);
    else
        assert_true(!overlap_now(a, b) || overlapped(a, b));
}

static void check(vkt_memory_plan *plan)
{
    vkt_memory_plan_make(plan, &card);
    for (size_t i = 0; i < plan->placements.count; i++) {
        check_placement(plan, &plan->placements.items[i]);
        for (size_t j = 0; j < i; j++)
            check_pair(plan, j, i);
    }
    uint64_t peak = 0, most = 0;
    VKT_EACH (newest, plan->blocks) {
        uint64_t bytes = 0, count = 0;
        VKT_EACH (block, plan->blocks)
            if (block->begin <= newest->begin && newest->begin < block->end) {
                bytes += block->size;
                count++;
            }
        peak = VKT_MAX(peak, bytes);
        most = VKT_MAX(most, count);
    }
    assert_int_equal(plan->allocated_bytes, peak);
    assert_int_equal(plan->allocations, most);
}

static void give_random_life(vkt_placement *placement, uint64_t *seed, uint64_t longest)
{
    /* The low bits keep all times distinct. */
    uint64_t start = random_below(seed, 100), index = placement->begin;
    placement->begin = start << 16 | 2 * index;
    placement->end = (start + random_below(seed, longest)) << 16 | (2 * index + 1);
}

static void random_aliases_obey_the_rules(void **state)
{
    (void)state;
    static const uint32_t kinds[] = {0,
                                     0,
                                     0,
                                     BUFFER,
                                     BUFFER,
                                     BUFFER | VKT_PLACEMENT_MAPPED,
                                     BUFFER | VKT_PLACEMENT_ADDRESSED,
                                     VKT_PLACEMENT_LINEAR,
                                     VKT_PLACEMENT_DEDICATED};
    static const uint32_t types[] = {0xF, 0xF, 0xF, 0xF, 0x1, 0x6, 0x8};
    for (uint64_t round = 0; round < 2000; round++) {
        uint64_t seed = round;
        vkt_memory_plan plan = {0};
        for (uint64_t left = 1 + random_below(&seed, 40); left; left--) {
            uint32_t flags = kinds[random_below(&seed, VKT_COUNT(kinds))];
            bool is_identical = !flags && !random_below(&seed, 3);
            uint64_t offset = random_below(&seed, 8) * 8 * KIB;
            offset += is_identical ? 0 : random_below(&seed, 2) * random_below(&seed, 64) * 64;
            vkt_placement *placement = add(
                &plan, flags, offset, is_identical ? 8 * KIB : 1 + random_below(&seed, 24 * KIB));
            placement->memory = 1 + random_below(&seed, 3);
            placement->device = 1 + placement->memory / 3;
            placement->signature = is_identical;
            give_random_life(placement, &seed, 60);
            if (is_identical)
                continue;
            placement->needs.alignment = UINT64_C(16) << random_below(&seed, 9);
            placement->needs.memoryTypeBits = types[random_below(&seed, VKT_COUNT(types))];
            placement->needs.size = flags & VKT_PLACEMENT_RIGID
                                        ? vkt_align_up(placement->size, placement->needs.alignment)
                                        : 1 + placement->size * (2 + random_below(&seed, 6)) / 4;
        }
        check(&plan);
        vkt_memory_plan_free(&plan);
    }
}

static void waste_and_allocations_stay_bounded(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 40; round++) {
        uint64_t seed = round;
        vkt_memory_plan plan = {0};
        for (uint64_t i = 0; i < 600; i++) {
            uint32_t flags = random_below(&seed, 2) ? BUFFER | VKT_PLACEMENT_MAPPED * (i % 2) : 0;
            uint64_t size = (1 + random_below(&seed, 16)) * KIB << random_below(&seed, 9);
            vkt_placement *placement = add(&plan, flags, 0, size);
            placement->memory = i + 1;
            give_random_life(placement, &seed, i % 10 ? 5 + 2 * round : 200);
        }
        check(&plan);
        assert_true(plan.allocated_bytes <= plan.needed_bytes + plan.needed_bytes / 4);
        assert_true(plan.allocations <= card.max_allocations);
        vkt_memory_plan_free(&plan);
    }
}

static void transients_keep_sharing_when_they_grow(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    add(&plan, 0, 64 * KIB, 64 * KIB)->needs.size = 80 * KIB;
    add(&plan, 0, 0, 64 * KIB)->needs.size = 96 * KIB;
    add(&plan, 0, 0, 128 * KIB)->needs.size = 160 * KIB;
    check(&plan);
    assert_true(overlap_now(&plan.placements.items[2], &plan.placements.items[0]));
    assert_true(overlap_now(&plan.placements.items[2], &plan.placements.items[1]));
    assert_int_equal(plan.allocated_bytes, 176 * KIB);
    vkt_memory_plan_free(&plan);
}

static void buffers_are_parted_only_where_they_cannot_be_aligned(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    add(&plan, BUFFER, 16, 1000);
    add(&plan, BUFFER, 16 + 256, 1000);
    add(&plan, BUFFER, 1200, 1000);
    check(&plan);
    assert_int_equal(plan.splits.count, 1);
    assert_true(is_split(&plan, 1, 2));
    vkt_memory_plan_free(&plan);
}

static void an_identical_image_takes_over_from_a_destroyed_one(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    vkt_placement *first = add(&plan, 0, 0, 4 * KIB);
    first->signature = 7;
    first->end = 10;
    add(&plan, 0, 8 * KIB, 4 * KIB)->begin = 11;
    vkt_placement *second = add(&plan, 0, 0, 4 * KIB);
    second->signature = 7;
    second->begin = 12;
    check(&plan);
    assert_true(overlap_now(&plan.placements.items[0], &plan.placements.items[2]));
    assert_false(overlap_now(&plan.placements.items[0], &plan.placements.items[1]));
    assert_true(plan.placements.items[2].flags & VKT_PLACEMENT_CONTINUES);
    vkt_memory_plan_free(&plan);
}

static void types_follow_use_and_room(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    add(&plan, BUFFER, 0, MIB)->properties = LOCAL | COHERENT;
    add(&plan, BUFFER | VKT_PLACEMENT_MAPPED, MIB, MIB)->properties = COHERENT;
    add(&plan, BUFFER | VKT_PLACEMENT_MAPPED, 2 * MIB, 6 * MIB)->properties = LOCAL | COHERENT;
    add(&plan, BUFFER | VKT_PLACEMENT_MAPPED, 8 * MIB, 6 * MIB)->properties = LOCAL | COHERENT;
    add(&plan, VKT_PLACEMENT_TRANSIENT, 16 * MIB, MIB)->needs.memoryTypeBits = 0x11;
    add(&plan, 0, 17 * MIB, MIB)->needs.memoryTypeBits = 0x11;
    check(&plan);
    const uint32_t expected[] = {TYPE_LOCAL, TYPE_HOST, TYPE_BAR, TYPE_HOST, TYPE_LAZY, TYPE_LOCAL};
    for (size_t i = 0; i < VKT_COUNT(expected); i++)
        assert_int_equal(type_of(&plan, i), expected[i]);
    vkt_memory_plan_free(&plan);
}

static void incoherent_neighbours_share_no_atom(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    for (uint64_t i = 0; i < 8; i++)
        add(&plan, BUFFER | VKT_PLACEMENT_MAPPED, 16 * i, 16)->needs =
            (VkMemoryRequirements){16, 16, 1u << TYPE_INCOHERENT};
    check(&plan);
    VKT_EACH (placement, plan.placements)
        assert_int_equal(placement->position % card.atom_size, 0);
    vkt_memory_plan_free(&plan);
}

static void zeroed_bytes_are_given_out_once(void **state)
{
    (void)state;
    vkt_memory_plan plan = {0};
    /* Two that stay keep a block of each kind open, while the others come and go. */
    for (uint64_t i = 0; i < 12; i++) {
        vkt_placement *added =
            add(&plan, i % 2 ? VKT_PLACEMENT_ZEROED : 0, i * MIB, i < 2 ? MIB : KIB);
        added->begin = 10 * i + 1;
        added->end = i < 2 ? 1000 + i : added->begin + 1;
    }
    check(&plan);
    VKT_EACH (one, plan.placements) {
        bool is_zeroed = one->flags & VKT_PLACEMENT_ZEROED;
        assert_int_equal(plan.blocks.items[one->block].is_zeroed, is_zeroed);
        for (const vkt_placement *earlier = plan.placements.items; is_zeroed && earlier < one;
             earlier++)
            assert_false(overlap_now(one, earlier));
    }
    assert_int_equal(plan.blocks.count, 2);
    vkt_memory_plan_free(&plan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_aliases_obey_the_rules),
        cmocka_unit_test(waste_and_allocations_stay_bounded),
        cmocka_unit_test(transients_keep_sharing_when_they_grow),
        cmocka_unit_test(buffers_are_parted_only_where_they_cannot_be_aligned),
        cmocka_unit_test(an_identical_image_takes_over_from_a_destroyed_one),
        cmocka_unit_test(types_follow_use_and_room),
        cmocka_unit_test(incoherent_neighbours_share_no_atom),
        cmocka_unit_test(zeroed_bytes_are_given_out_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
