#include "model/device/names.h"

#include <string.h>

/* The first entry that does not sort before `name`. */
static size_t lower_bound(const vkt_names *names, const char *name)
{
    size_t low = 0, high = names->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(names->items[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_at(const vkt_names *names, size_t at, const char *name)
{
    return at < names->count && !strcmp(names->items[at].name, name);
}

bool vkt_names_try_put(vkt_names *names, const char *name, uint64_t value)
{
    size_t at = lower_bound(names, name);
    if (is_at(names, at, name)) {
        names->items[at].value = value;
        return true;
    }
    char *copy = VKT_TRY_RESERVE(*names, names->count + 1) ? strdup(name) : NULL;
    if (!copy)
        return false;
    memmove(names->items + at + 1, names->items + at, (names->count - at) * sizeof *names->items);
    names->items[at] = (vkt_named_value){copy, value};
    names->count++;
    return true;
}

const vkt_named_value *vkt_names_find(const vkt_names *names, const char *name)
{
    size_t at = lower_bound(names, name);
    return is_at(names, at, name) ? &names->items[at] : NULL;
}

void vkt_names_remove(vkt_names *names, const char *name)
{
    size_t at = lower_bound(names, name);
    if (!is_at(names, at, name))
        return;
    free(names->items[at].name);
    names->count--;
    memmove(names->items + at, names->items + at + 1, (names->count - at) * sizeof *names->items);
}

void vkt_names_free(vkt_names *names)
{
    VKT_EACH (entry, *names)
        free(entry->name);
    VKT_ARRAY_FREE(*names);
}
