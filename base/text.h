/* Users' text, kept as text wherever it is written. */
#pragma once

#include <stdint.h>
#include <stdio.h>

typedef enum vkt_markup {
    VKT_MARKUP_TERMINAL, /* control characters, line breaks too, become \xNN */
    VKT_MARKUP_JSON,     /* the inside of a string */
    VKT_MARKUP_XML,      /* content or a quoted attribute, of XML or HTML */
    VKT_MARKUP_MARKDOWN, /* inline, also in a table cell */
} vkt_markup;

/* Writes valid UTF-8: a byte that is not part of any becomes U+FFFD. NULL writes nothing. */
void vkt_text_write(FILE *stream, vkt_markup markup, const char *text);

/* Writes a quoted JSON string, or null. */
void vkt_text_write_json(FILE *stream, const char *text);

/* A copy that is valid UTF-8, to release with free(). NULL stays NULL. */
char *vkt_text_valid_utf8(const char *text);

/* A size for people, as "1.5 MiB". Use it as vkt_text_size(n).text within one expression. */
typedef struct vkt_short_text {
    char text[32];
} vkt_short_text;
vkt_short_text vkt_text_size(uint64_t bytes);
