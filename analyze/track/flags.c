#include "analyze/track/flags.h"

#include <stdio.h>

vkt_cell vkt_enum_cell(vkt_analysis *a, const vkt_type *type, int64_t value)
{
    return vkt_cell_text(vkt_arena_strdup(&a->scratch, vkt_enum_name(type, value).text));
}

vkt_cell vkt_flags_cell(vkt_analysis *a, const vkt_type *bits, uint64_t flags)
{
    size_t size = (size_t)__builtin_popcountll(flags) * sizeof(vkt_name) + 1, at = 0;
    char *text = vkt_arena_alloc(&a->scratch, 1, size);
    for (; flags; flags &= flags - 1)
        at += snprintf(text + at, size - at, "%s%s", at ? "|" : "",
                       vkt_enum_name(bits, (int64_t)(flags & -flags)).text);
    return vkt_cell_text(text);
}
