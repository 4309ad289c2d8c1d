#include "replay/addresses/table.h"

#include "base/interval.h"

static int compare_addresses(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void sort_uniquely(vkt_address_bounds *bounds)
{
    if (!bounds->count)
        return;
    qsort(bounds->items, bounds->count, sizeof *bounds->items, compare_addresses);
    size_t kept = 1;
    for (size_t i = 1; i < bounds->count; i++)
        if (bounds->items[i] != bounds->items[kept - 1])
            bounds->items[kept++] = bounds->items[i];
    bounds->count = kept;
}

void vkt_address_bounds_add(vkt_address_bounds *bounds, uint64_t address, uint64_t size)
{
    /* Programs ask for the same addresses again and again. */
    if (bounds->count + 2 > bounds->capacity) {
        sort_uniquely(bounds);
        VKT_RESERVE(*bounds, 2 * bounds->count + 2);
    }
    VKT_PUSH(*bounds, address);
    VKT_PUSH(*bounds, vkt_end_of(address, size));
}

vkt_address_table vkt_address_table_make(const vkt_address_bounds *bounds)
{
    vkt_address_bounds all = {0};
    vkt_address_bounds_add(&all, 0, UINT64_MAX);
    VKT_EACH (bound, *bounds)
        VKT_PUSH(all, *bound);
    sort_uniquely(&all);
    vkt_address_table table = {.row_count = 1 + all.count};
    table.rows = vkt_alloc(table.row_count, sizeof *table.rows);
    table.holders = vkt_alloc(table.row_count, sizeof(const vkt_address_range *));
    table.rows[0].begin = all.count - 1;
    for (size_t i = 0; i < all.count; i++)
        table.rows[1 + i].begin = all.items[i];
    VKT_ARRAY_FREE(all);
    return table;
}

void vkt_address_table_free(vkt_address_table *table)
{
    free(table->rows);
    free(table->holders);
    *table = (vkt_address_table){0};
}

/* The last row that does not begin after the address. */
static size_t row_of(const vkt_address_table *table, uint64_t address)
{
    size_t low = 1;
    for (size_t count = table->row_count - 1; count > 1; count -= count / 2)
        if (table->rows[low + count / 2].begin <= address)
            low += count / 2;
    return low;
}

static void give(vkt_address_table *table, size_t row, const vkt_address_range *to, bool *waited)
{
    bool was_held = table->holders[row];
    table->holders[row] = to;
    if (!to || to->distance == table->rows[row].distance)
        return;
    if (was_held && !*waited && table->wait) {
        table->wait(table->context);
        *waited = true;
    }
    table->rows[row].distance = to->distance;
    if (table->copy)
        table->copy[row].distance = to->distance;
}

bool vkt_address_table_add(vkt_address_table *table, vkt_address_range *range, uint64_t captured,
                           uint64_t size, uint64_t live, void *owner)
{
    uint64_t end = vkt_end_of(captured, size);
    size_t first = row_of(table, captured), after = row_of(table, end);
    if (table->rows[first].begin != captured || table->rows[after].begin != end)
        return false;
    range->distance = live - captured;
    vkt_address_map_insert(&table->ranges, &range->captured, captured, size, owner);
    bool waited = false;
    for (size_t row = first; row < after; row++)
        if (!table->holders[row] || table->holders[row]->captured.addresses.end < end)
            give(table, row, range, &waited);
    return true;
}

void vkt_address_table_remove(vkt_address_table *table, vkt_address_range *range)
{
    vkt_address_map_remove(&table->ranges, &range->captured);
    size_t after = row_of(table, range->captured.addresses.end);
    bool waited = false;
    for (size_t row = row_of(table, range->captured.addresses.begin); row < after; row++)
        if (table->holders[row] == range) {
            const vkt_address_entry *next =
                vkt_address_map_find(&table->ranges, table->rows[row].begin, UINT64_MAX);
            give(table, row, (const vkt_address_range *)next, &waited);
        }
}

const vkt_address_range *vkt_address_table_find(const vkt_address_table *table, uint64_t captured)
{
    size_t row = row_of(table, captured);
    bool may_be_an_end = !table->holders[row] && table->rows[row].begin == captured;
    return table->holders[may_be_an_end ? row - 1 : row];
}
