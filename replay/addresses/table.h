/* Turns captured device addresses into live ones, on the host and for shaders. Nothing here calls
 * Vulkan.
 *
 * Shaders search a sorted array while buffers come and go, so no row may ever move. Replay knows
 * the whole trace, and gives the array a row for each address at which any buffer will begin or
 * end. Only a row's distance changes, and only as a buffer takes or leaves its addresses, when no
 * work in flight can be using them.
 *
 *     A at 100 to 200, live at 1100; later B at 150 to 300, live at 5150:
 *
 *     begin        0    100    150    200    300    UINT64_MAX
 *     with A       0   1000   1000      0      0
 *     with B       0   1000   5000   5000      0
 *
 * Where buffers overlap, the one that reaches furthest has the row, since it holds the whole of any
 * access that starts there. A row that no buffer has keeps its last distance. */
#pragma once

#include "base/memory.h"
#include "model/objects/address_map.h"

/* Each has addresses of its own on a device, and so a table. */
typedef enum vkt_address_space {
    VKT_SPACE_BUFFERS,
    VKT_SPACE_STRUCTURES, /* acceleration structures, each of size 1 */
    VKT_SPACE_COUNT,
} vkt_address_space;

/* Where buffers begin and end. {0} is empty. Release with VKT_ARRAY_FREE. */
typedef VKT_ARRAY(uint64_t) vkt_address_bounds;

void vkt_address_bounds_add(vkt_address_bounds *bounds, uint64_t address, uint64_t size);

/* As shaders read it. The first row holds only, in `begin`, the number of rows to search; one more
 * follows those, to end the last. */
typedef struct vkt_address_row {
    uint64_t begin;
    uint64_t distance; /* to add, modulo 2^64 */
} vkt_address_row;

typedef struct vkt_address_range {
    vkt_address_entry captured;
    uint64_t distance;
} vkt_address_range;

typedef struct vkt_address_table {
    vkt_address_row *rows;
    size_t row_count; /* all of them */
    const vkt_address_range **holders;
    vkt_address_map ranges;
    vkt_address_row *copy; /* yours, or NULL: gets each change too, and is never read */
    /* Called before a row changes that work in flight may be using: one in which live buffers
     * overlap that do not overlap alike on this device. */
    void (*wait)(void *context);
    void *context;
} vkt_address_table;

vkt_address_table vkt_address_table_make(const vkt_address_bounds *bounds);
void vkt_address_table_free(vkt_address_table *table);

/* `range` is the caller's until it is removed, and `owner` is its `captured.buffer`. Returns false,
 * and adds nothing, where its bounds are not the table's. */
bool vkt_address_table_add(vkt_address_table *table, vkt_address_range *range, uint64_t captured,
                           uint64_t size, uint64_t live, void *owner);
void vkt_address_table_remove(vkt_address_table *table, vkt_address_range *range);

/* The range that has an address, or else one that ends there; or NULL. */
const vkt_address_range *vkt_address_table_find(const vkt_address_table *table, uint64_t captured);
