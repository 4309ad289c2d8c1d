#include "replay/queue_map.h"
#include "tests/unit/unit.h"

#define TRANSFER VK_QUEUE_TRANSFER_BIT
#define COMPUTE (VK_QUEUE_COMPUTE_BIT | TRANSFER)
#define GRAPHICS (VK_QUEUE_GRAPHICS_BIT | COMPUTE)
#define SPARSE VK_QUEUE_SPARSE_BINDING_BIT

static VkQueueFamilyProperties family(VkQueueFlags flags, uint32_t count)
{
    return (VkQueueFamilyProperties){flags, count, 64, {1, 1, 1}};
}

/* Graphics, transfer and compute, with two compute queues. */
static vkt_queue_map map_to(const VkQueueFamilyProperties *families, size_t count,
                            VkQueueFlags transfer_needs)
{
    vkt_family_request requests[VKT_MAX_FAMILIES] = {{family(GRAPHICS, 1), GRAPHICS},
                                                     {family(TRANSFER, 1), transfer_needs},
                                                     {family(COMPUTE, 2), COMPUTE}};
    return vkt_queue_map_make(requests, families, count);
}

static void families_find_their_likes(void **state)
{
    (void)state;
    /* A family that computes need not say that it transfers. */
    const VkQueueFamilyProperties families[] = {family(VK_QUEUE_COMPUTE_BIT, 4),
                                                family(GRAPHICS, 1), family(TRANSFER, 1)};
    vkt_queue_map map = map_to(families, 3, TRANSFER);
    assert_memory_equal(map.family, ((uint32_t[]){1, 2, 0, VK_QUEUE_FAMILY_IGNORED}), 16);
    assert_memory_equal(map.queue_count, ((uint32_t[]){2, 1, 1}), 12);
    assert_int_equal(map.own_family, 1);
}

static void queues_are_shared_only_when_they_run_out(void **state)
{
    (void)state;
    const VkQueueFamilyProperties families[] = {family(GRAPHICS, 3)};
    vkt_queue_map map = map_to(families, 1, TRANSFER);
    assert_int_equal(vkt_queue_map_index(&map, 0, 0), 0);
    assert_int_equal(vkt_queue_map_index(&map, 1, 0), 1);
    assert_int_equal(vkt_queue_map_index(&map, 2, 0), 2);
    assert_int_equal(vkt_queue_map_index(&map, 2, 1), 0);
}

static void a_coarser_or_untimed_transfer_family_is_passed_over(void **state)
{
    (void)state;
    VkQueueFamilyProperties families[] = {family(GRAPHICS, 1), family(TRANSFER, 1),
                                          family(TRANSFER, 1), family(COMPUTE, 1)};
    families[1].minImageTransferGranularity = (VkExtent3D){16, 16, 8};
    families[2].timestampValidBits = 0;
    assert_int_equal(map_to(families, 4, TRANSFER).family[1], 3);
}

static void needs_are_met_or_refused(void **state)
{
    (void)state;
    const VkQueueFamilyProperties families[] = {family(COMPUTE | SPARSE, 1), family(TRANSFER, 1)};
    vkt_queue_map map = map_to(families, 2, TRANSFER | SPARSE);
    assert_int_equal(map.family[0], VK_QUEUE_FAMILY_IGNORED);
    assert_int_equal(map.family[1], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(families_find_their_likes),
        cmocka_unit_test(queues_are_shared_only_when_they_run_out),
        cmocka_unit_test(a_coarser_or_untimed_transfer_family_is_passed_over),
        cmocka_unit_test(needs_are_met_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
