/* Users' text, made fit for Pango. */
#pragma once

#include <glib.h>

/* A copy that is valid UTF-8, and is cut with an ellipsis at about `limit` bytes, since laying out
 * a megabyte takes seconds. NULL gives "". Release it with g_free. */
char *vkt_text_for_display(const char *text, size_t limit);

enum {
    VKT_LINE_LIMIT = 300,
    VKT_PARAGRAPH_LIMIT = 3000,
};
