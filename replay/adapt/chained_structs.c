/* Unlinks the pNext structs that the target lacks, where they change nothing or can be said the
 * older way. */
#include "model/device/catalog.h"
#include "replay/adapt/adapter.h"
#include "replay/adapt/remedies.h"
#include "replay/preflight/uses.h"

static bool is_idle(const vkt_type *type, const void *link)
{
    const vkt_idle_struct *row = vkt_idle_structs;
    while (row->name && !vkt_has_stem(type->name, row->name))
        row++;
    for (size_t i = 0; i < VKT_COUNT(row->members) && row->members[i]; i++) {
        const vkt_member *member = vkt_member_named(type, row->members[i]);
        if (vkt_magnitude_at(member->type, (const char *)link + member->offset) != 0)
            return false;
    }
    return row->name;
}

/* Moves the value of `link` into the struct at the head of its chain, where it fits there. */
static bool fold(const vkt_type *type, const void *link, const vkt_visit *head)
{
    const vkt_folded_struct *row = vkt_folded_structs;
    while (row->name && !vkt_has_stem(type->name, row->name))
        row++;
    const vkt_member *narrow = row->name ? vkt_member_named(head->type, row->member) : NULL;
    if (!narrow)
        return false;
    const vkt_member *wide = vkt_member_named(type, row->member);
    uint64_t value = vkt_value_load(wide->type, (const char *)link + wide->offset);
    if (value <= INT32_MAX)
        vkt_value_store(narrow->type, (char *)head->value + narrow->offset, value);
    return value <= INT32_MAX;
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_STRUCT)
        return false;
    VkBaseOutStructure *link = lack->previous->pNext;
    const vkt_type *type = vkt_struct_find(link->sType);
    const char *remedy = "it changes nothing here, and is left out";
    if (!vkt_is_dispensable(lack->name) && !is_idle(type, link)) {
        if (!fold(type, link, lack->visit))
            return false;
        remedy = "its flags are given the older way";
    }
    lack->previous->pNext = link->pNext;
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, lack->name, lack->user, remedy);
    return true;
}

const vkt_adapter_ops vkt_chained_structs_adapter = {.cover = cover};
