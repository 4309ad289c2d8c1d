#include "gui/widgets/text.h"

char *vkt_text_for_display(const char *text, size_t limit)
{
    size_t length = text ? strnlen(text, limit + 1) : 0;
    if (length <= limit)
        return g_utf8_make_valid(text ? text : "", (gssize)length);
    const char *end = g_utf8_find_prev_char(text, text + length);
    g_autofree char *start = g_utf8_make_valid(text, end ? end - text : 0);
    return g_strconcat(start, "…", NULL);
}
