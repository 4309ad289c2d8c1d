#include "capture/work/pooled.h"

#include <stddef.h>

enum {
    RECENT_DESCRIBED = 256,
    /* Comparing a gap between two reads costs less than keeping them apart, up to here. */
    READ_GAP = 4096,
    WRITTEN = VKT_REACH_READ | VKT_REACH_MAY_WRITE,
};

typedef VKT_ARRAY(vkt_reach) reaches;

typedef struct vkt_pooled {
    vkt_joined_ranges addressed_reads, addressed_writes;
    bool has_addressed_writes;
    vkt_joined_ranges described_reads, described_writes;
    reaches sparse; /* described, and resolved each time, as their memory can change */

    pthread_mutex_t lock; /* for the rest; taken after the device's */
    reaches newly_described;
    uint32_t recent[RECENT_DESCRIBED];
} vkt_pooled;

bool vkt_pooled_create(vkt_layer_device *device)
{
    vkt_pooled *pooled = device->pooled = calloc(1, sizeof *pooled);
    if (pooled) {
        pthread_mutex_init(&pooled->lock, NULL);
        pooled->described_writes.keeps_resources = true;
    }
    return pooled;
}

void vkt_pooled_destroy(vkt_layer_device *device)
{
    vkt_pooled *pooled = device->pooled;
    if (!pooled)
        return;
    vkt_joined_ranges_clear(&pooled->addressed_reads);
    vkt_joined_ranges_clear(&pooled->addressed_writes);
    vkt_joined_ranges_clear(&pooled->described_reads);
    vkt_joined_ranges_clear(&pooled->described_writes);
    VKT_ARRAY_FREE(pooled->sparse);
    VKT_ARRAY_FREE(pooled->newly_described);
    pthread_mutex_destroy(&pooled->lock);
    free(pooled);
}

static bool absorb(vkt_reach *earlier, const vkt_reach *reach, uint64_t gap)
{
    if (earlier->ref.id != reach->ref.id || earlier->access != reach->access ||
        reach->begin > vkt_end_of(earlier->end, gap) ||
        earlier->begin > vkt_end_of(reach->end, gap))
        return false;
    earlier->begin = VKT_MIN(earlier->begin, reach->begin);
    earlier->end = VKT_MAX(earlier->end, reach->end);
    return true;
}

void vkt_described_add(vkt_layer_device *device, const vkt_reach *reach)
{
    vkt_pooled *pooled = device->pooled;
    if (!reach->ref.id)
        return;
    bool writes = reach->access & VKT_REACH_WRITES;
    pthread_mutex_lock(&pooled->lock);
    reaches *list = &pooled->newly_described;
    uint32_t *recent = &pooled->recent[(reach->ref.id * 2 + writes) % RECENT_DESCRIBED];
    if (*recent >= list->count || !absorb(&list->items[*recent], reach, writes ? 0 : READ_GAP)) {
        *recent = (uint32_t)list->count;
        VKT_TRY_PUSH(*list, *reach);
    }
    pthread_mutex_unlock(&pooled->lock);
}

static void keep_sparse(vkt_pooled *pooled, const vkt_reach *reach)
{
    VKT_EACH (earlier, pooled->sparse)
        if (absorb(earlier, reach, UINT64_MAX))
            return;
    VKT_TRY_PUSH(pooled->sparse, *reach);
}

static void join_described(vkt_layer_device *device, const vkt_reach *reach,
                           vkt_joined_ranges *joined)
{
    const vkt_range_visitor visitor = {vkt_joined_ranges_add, joined};
    if (reach->kind == VKT_REACH_ADDRESS)
        vkt_address_visit(device, reach, &visitor);
    else
        vkt_reach_visit(&device->scope, reach, &visitor);
}

static void take_newly_described(vkt_layer_device *device)
{
    vkt_pooled *pooled = device->pooled;
    pthread_mutex_lock(&pooled->lock);
    VKT_EACH (reach, pooled->newly_described) {
        if (reach->is_sparse) {
            keep_sparse(pooled, reach);
            continue;
        }
        if (reach->access & VKT_REACH_WRITES)
            join_described(device, reach, &pooled->described_writes);
        reach->access = VKT_REACH_READ;
        join_described(device, reach, &pooled->described_reads);
    }
    pooled->newly_described.count = 0;
    pthread_mutex_unlock(&pooled->lock);
}

void vkt_described_visit(vkt_layer_device *device, bool writes, const vkt_range_visitor *visitor)
{
    vkt_pooled *pooled = device->pooled;
    take_newly_described(device);
    vkt_joined_ranges_visit(&pooled->described_reads, visitor);
    if (writes)
        vkt_joined_ranges_visit(&pooled->described_writes, visitor);
    VKT_EACH (item, pooled->sparse) {
        vkt_reach reach = *item;
        reach.access = writes ? reach.access : VKT_REACH_READ;
        vkt_reach_visit(&device->scope, &reach, visitor);
    }
}

typedef struct address_search {
    uint64_t begin, end;
    uint8_t access;
    const vkt_range_visitor *visitor;
} address_search;

static void visit_buffer(void *context, vkt_range_node *node)
{
    const address_search *search = context;
    const vkt_address_entry *entry = (const vkt_address_entry *)node;
    uint64_t begin = VKT_MAX(search->begin, node->begin) - node->begin;
    uint64_t end = VKT_MIN(search->end, node->end) - node->begin;
    /* Whole pages keep what is known about the bytes from splintering. */
    if (!(search->access & VKT_REACH_WRITES)) {
        begin -= begin % VKT_PAGE;
        end = vkt_end_of(end, -end % VKT_PAGE);
    }
    vkt_resource_visit(entry->buffer, begin, end, search->access, search->visitor);
}

static void visit_buffers(const vkt_layer_device *device, address_search search)
{
    _Static_assert(offsetof(vkt_address_entry, addresses) == 0, "a node is its entry");
    vkt_range_tree_visit(&device->addresses.tree, search.begin, search.end, visit_buffer, &search);
}

static void list_addressed(vkt_layer_device *device, vkt_joined_ranges *joined, uint8_t access)
{
    vkt_joined_ranges_clear(joined);
    visit_buffers(device, (address_search){0, UINT64_MAX, access,
                                           &(vkt_range_visitor){vkt_joined_ranges_add, joined}});
}

void vkt_addressed_visit(vkt_layer_device *device, bool writes, const vkt_range_visitor *visitor)
{
    vkt_pooled *pooled = device->pooled;
    if (device->have_addresses_changed) {
        list_addressed(device, &pooled->addressed_reads, VKT_REACH_READ);
        device->have_addresses_changed = pooled->has_addressed_writes = false;
    }
    if (writes && !pooled->has_addressed_writes) {
        list_addressed(device, &pooled->addressed_writes, WRITTEN);
        pooled->has_addressed_writes = true;
    }
    vkt_joined_ranges_visit(writes ? &pooled->addressed_writes : &pooled->addressed_reads, visitor);
}

bool vkt_address_visit(vkt_layer_device *device, const vkt_reach *reach,
                       const vkt_range_visitor *visitor)
{
    address_search search = {reach->begin, reach->end, reach->access, visitor};
    if (reach->end != UINT64_MAX) {
        visit_buffers(device, search);
        return true;
    }
    /* An address in no buffer is one that the shader does not follow, such as a null pointer. */
    const vkt_address_entry *entry =
        vkt_address_map_find(&device->addresses, reach->begin, VK_WHOLE_SIZE);
    if (entry) {
        search.begin = reach->is_around ? 0 : reach->begin;
        visit_buffer(&search, (vkt_range_node *)&entry->addresses);
    }
    return entry || !reach->is_around;
}
