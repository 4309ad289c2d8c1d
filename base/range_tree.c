/* A treap whose nodes also know the highest end beneath them. */
#include "base/range_tree.h"

#include "base/memory.h"

/* The address takes part so that no trace can choose offsets that unbalance the tree. The shape
 * has no effect on any result. */
static uint64_t priority(const vkt_range_node *node)
{
    uint64_t bits = (node->serial ^ (uint64_t)(uintptr_t)node << 16) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93u;
    return bits ^ bits >> 32;
}

static bool is_before(const vkt_range_node *a, const vkt_range_node *b)
{
    return a->begin != b->begin ? a->begin < b->begin : a->serial < b->serial;
}

static vkt_range_node *refresh(vkt_range_node *node)
{
    node->highest_end = node->end;
    if (node->left)
        node->highest_end = VKT_MAX(node->highest_end, node->left->highest_end);
    if (node->right)
        node->highest_end = VKT_MAX(node->highest_end, node->right->highest_end);
    return node;
}

static vkt_range_node *join(vkt_range_node *low, vkt_range_node *high)
{
    if (!low || !high)
        return low ? low : high;
    if (priority(low) > priority(high)) {
        low->right = join(low->right, high);
        return refresh(low);
    }
    high->left = join(low, high->left);
    return refresh(high);
}

/* Parts the tree into what comes before `key` and what comes after, and leaves `key` out. */
static void split(vkt_range_node *root, const vkt_range_node *key, vkt_range_node **low,
                  vkt_range_node **high)
{
    if (!root) {
        *low = *high = NULL;
    } else if (root == key) {
        *low = root->left;
        *high = root->right;
    } else if (is_before(root, key)) {
        split(root->right, key, &root->right, high);
        *low = refresh(root);
    } else {
        split(root->left, key, low, &root->left);
        *high = refresh(root);
    }
}

void vkt_range_tree_insert(vkt_range_tree *tree, vkt_range_node *node)
{
    node->serial = ++tree->serials;
    node->left = node->right = NULL;
    vkt_range_node *low, *high;
    split(tree->root, node, &low, &high);
    tree->root = join(join(low, refresh(node)), high);
}

void vkt_range_tree_remove(vkt_range_tree *tree, vkt_range_node *node)
{
    vkt_range_node *low, *high;
    split(tree->root, node, &low, &high);
    tree->root = join(low, high);
}

static void visit_under(vkt_range_node *node, uint64_t begin, uint64_t end,
                        void (*visit)(void *context, vkt_range_node *node), void *context)
{
    for (; node && node->highest_end > begin; node = node->right) {
        if (node->left && node->left->highest_end > begin)
            visit_under(node->left, begin, end, visit, context);
        if (node->begin >= end)
            return;
        if (node->end > begin && node->end > node->begin)
            visit(context, node);
    }
}

void vkt_range_tree_visit(const vkt_range_tree *tree, uint64_t begin, uint64_t end,
                          void (*visit)(void *context, vkt_range_node *node), void *context)
{
    if (begin < end)
        visit_under(tree->root, begin, end, visit, context);
}
