#include "base/range_tree.h"
#include "tests/unit/unit.h"

#include <stdbool.h>

enum {
    NODES = 200
};

typedef struct found {
    const vkt_range_node *nodes[NODES];
    size_t count;
} found;

static void collect(void *context, vkt_range_node *node)
{
    found *list = context;
    list->nodes[list->count++] = node;
}

static bool overlaps(const vkt_range_node *node, uint64_t begin, uint64_t end)
{
    return (node->begin > begin ? node->begin : begin) < (node->end < end ? node->end : end);
}

static void finds_what_a_linear_search_finds(void **state)
{
    (void)state;
    vkt_range_node nodes[NODES];
    bool is_in[NODES] = {0};
    vkt_range_tree tree = {0};
    uint64_t seed = 1;
    for (int round = 0; round < 5000; round++) {
        size_t at = random_below(&seed, NODES);
        if (is_in[at]) {
            vkt_range_tree_remove(&tree, &nodes[at]);
        } else {
            nodes[at].begin = random_below(&seed, 300);
            nodes[at].end = nodes[at].begin + random_below(&seed, at % 20 ? 10 : 300);
            vkt_range_tree_insert(&tree, &nodes[at]);
        }
        is_in[at] = !is_in[at];

        uint64_t begin = random_below(&seed, 320), end = begin + random_below(&seed, 30);
        found list = {0};
        vkt_range_tree_visit(&tree, begin, end, collect, &list);
        size_t expected = 0;
        for (size_t i = 0; i < NODES; i++)
            expected += is_in[i] && overlaps(&nodes[i], begin, end);
        assert_int_equal(list.count, expected);
        for (size_t i = 0; i < list.count; i++) {
            assert_true(is_in[list.nodes[i] - nodes] && overlaps(list.nodes[i], begin, end));
            assert_true(i == 0 || list.nodes[i - 1]->begin <= list.nodes[i]->begin);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_what_a_linear_search_finds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
