#include "base/frame_list.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static bool take_word(const char **text, const char *word)
{
    *text += strspn(*text, " ");
    if (strncasecmp(*text, word, strlen(word)) != 0)
        return false;
    *text += strlen(word);
    return true;
}

static bool take_frame(const char **text, uint64_t last, uint64_t *frame)
{
    if (take_word(text, "last")) {
        *frame = last;
        return true;
    }
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    *frame = strtoull(*text, &end, 10);
    *text = end;
    return true;
}

bool vkt_frame_range_check(vkt_frame_range range, vkt_frame_range present, vkt_error *error)
{
    if (present.last < present.first)
        return vkt_fail(error, VKT_BAD_INPUT, "the trace has 0 frames");
    if (range.last < range.first)
        return vkt_fail(error, VKT_BAD_INPUT, "frames %" PRIu64 "-%" PRIu64 " run backwards",
                        range.first, range.last);
    if (range.first >= present.first && range.last <= present.last)
        return true;
    uint64_t count = present.last - present.first + 1;
    return vkt_fail(error, VKT_BAD_INPUT,
                    "there is no frame %" PRIu64 ": the trace has %" PRIu64 " frame%s (%" PRIu64
                    "-%" PRIu64 ")",
                    range.first < present.first ? range.first : range.last, count,
                    count == 1 ? "" : "s", present.first, present.last);
}

bool vkt_frame_list_parse(vkt_frame_list *list, const char *text, vkt_frame_range present,
                          vkt_error *error)
{
    const char *at = text;
    bool readable = true, inside = true;
    *list = (vkt_frame_list){0};
    do {
        vkt_frame_range range = {present.first, UINT64_MAX};
        if (!take_word(&at, "all")) {
            readable = take_frame(&at, present.last, &range.first);
            range.last = range.first;
            if (readable && take_word(&at, "-"))
                readable = take_frame(&at, present.last, &range.last);
            inside = !readable || vkt_frame_range_check(range, present, error);
        }
        VKT_PUSH(*list, range);
    } while (readable && inside && take_word(&at, ","));
    if (readable && inside && !*at)
        return true;
    VKT_ARRAY_FREE(*list);
    return vkt_fail(error, VKT_BAD_INPUT,
                    "'%s' is not a list of frames, such as 1,10-20 or last or all", text);
}

bool vkt_frame_list_has(const vkt_frame_list *list, uint64_t frame)
{
    VKT_EACH (range, *list)
        if (frame >= range->first && frame <= range->last)
            return true;
    return false;
}

vkt_frame_range vkt_frame_list_span(const vkt_frame_list *list)
{
    vkt_frame_range span = {UINT64_MAX, 0};
    VKT_EACH (range, *list) {
        span.first = VKT_MIN(span.first, range->first);
        span.last = VKT_MAX(span.last, range->last);
    }
    return span;
}
