/* A set of byte ranges that may overlap. Each operation takes logarithmic time, plus the number of
 * ranges found. {0} is empty. The nodes are the caller's, and nothing here allocates. */
#pragma once

#include <stdint.h>

typedef struct vkt_range_node {
    uint64_t begin, end; /* `end` is not included; neither may change while it is in a tree */
    uint64_t serial, highest_end;
    struct vkt_range_node *left, *right;
} vkt_range_node;

typedef struct vkt_range_tree {
    vkt_range_node *root;
    uint64_t serials;
} vkt_range_tree;

void vkt_range_tree_insert(vkt_range_tree *tree, vkt_range_node *node);

/* `node` must be in the tree. */
void vkt_range_tree_remove(vkt_range_tree *tree, vkt_range_node *node);

/* Visits the ranges that overlap [begin, end), by their `begin` and then in order of insertion.
 * `visit` must not change the tree. */
void vkt_range_tree_visit(const vkt_range_tree *tree, uint64_t begin, uint64_t end,
                          void (*visit)(void *context, vkt_range_node *node), void *context);
