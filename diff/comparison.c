#include "diff/comparison.h"

#include "format/codec/hash.h"

#include <ctype.h>
#include <string.h>

uint64_t vkt_diff_mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9U + value;
    hash = (hash ^ hash >> 32) * 0x94D049BB133111EBU;
    return hash ? hash : 1;
}

typedef struct interned {
    struct interned *next;
    uint64_t size;
    uint64_t bytes[];
} interned;

const void *vkt_diff_intern(vkt_comparison *comparison, const void *bytes, size_t size)
{
    uint64_t key = vkt_xxh3(bytes, size, 0) | 1;
    interned *first = vkt_map_get(&comparison->interned, key);
    for (const interned *each = first; each; each = each->next)
        if (each->size == size && memcmp(each->bytes, bytes, size) == 0)
            return each->bytes;
    interned *added = vkt_arena_alloc(&comparison->arena, 1, sizeof *added + size);
    *added = (interned){first, size};
    vkt_map_put(&comparison->interned, key, added);
    return memcpy(added->bytes, bytes, size);
}

const char *vkt_diff_intern_text(vkt_comparison *comparison, const char *text)
{
    return vkt_diff_intern(comparison, text, strlen(text) + 1);
}

/* The length of the number, address or hash that `text` starts with. */
static size_t number_length(const char *text, bool starts_word)
{
    static const char hexadecimal[] = "0123456789abcdefABCDEF";
    if (text[0] == '0' && tolower((unsigned char)text[1]) == 'x')
        return 2 + strspn(text + 2, hexadecimal);
    size_t length = starts_word ? strspn(text, hexadecimal) : 0;
    if (length >= 8 && !isalnum((unsigned char)text[length]))
        return length;
    return strspn(text, "0123456789");
}

const char *vkt_diff_stem(vkt_comparison *comparison, const char *text)
{
    char *stem = vkt_strdup(text), *out = stem;
    for (const char *next = text; *next;) {
        size_t length = number_length(next, next == text || !isalnum((unsigned char)next[-1]));
        *out++ = length ? '#' : *next;
        next += VKT_MAX(length, 1);
    }
    *out = '\0';
    const char *kept = vkt_diff_intern_text(comparison, stem);
    free(stem);
    return kept;
}

uint64_t vkt_diff_frame_column(const vkt_diff_side *side, sqlite3_stmt *row, int column)
{
    if (sqlite3_column_type(row, column) == SQLITE_NULL)
        return VKT_DIFF_NEVER;
    uint64_t frame = sqlite3_column_int64(row, column), first = side->info->first_frame;
    return frame < first ? 0 : VKT_MIN(frame - first, side->frames.count);
}

bool vkt_diff_is_past_other(const vkt_comparison *comparison, int side, uint64_t frame)
{
    const vkt_diff_side *own = &comparison->sides[side], *other = &comparison->sides[!side];

    bool is_ending = frame + 1 >= own->frames.count;
    if (is_ending && own->info->complete && other->info->complete && !other->info->trimmed)
        return false;
    return frame >= other->frames.count;
}

bool vkt_diff_leave_out(vkt_comparison *comparison, int side, uint64_t frame)
{
    bool is_past = vkt_diff_is_past_other(comparison, side, frame);
    comparison->sides[side].unmatched_tail += is_past;
    return is_past;
}

const vkt_diff_class *vkt_diff_identity(const vkt_diff_class *class)
{
    return class->side == VKT_CANDIDATE && class->partner ? class->partner : class;
}

bool vkt_diff_record(vkt_comparison *comparison, vkt_difference *difference)
{
    vkt_range_text range = vkt_event_range_text(&difference->range);
    if (*range.text && !difference->subresources)
        difference->subresources = vkt_diff_text(comparison->diff, "%s", range.text);
    return vkt_diff_add(comparison->diff, comparison->config, difference);
}

bool vkt_diff_is_comparable(const vkt_diff_class *class)
{
    return class->partner && !class->count_changed && !class->group->leak_changed;
}
