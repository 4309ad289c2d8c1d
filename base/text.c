#include "base/text.h"

#include "base/memory.h"

#include <string.h>

enum {
    REPLACEMENT = 0xFFFD
};
static const char replacement_utf8[] = "\xEF\xBF\xBD";

/* Reads one character and returns its length in bytes. */
static size_t next_character(const char *text, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    *character = REPLACEMENT;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4)
        return 1;
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t value = bytes[0] & (0x7F >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 1;
        value = value << 6 | (bytes[i] & 0x3F);
    }
    if (value < smallest[length] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 1;
    *character = value;
    return length;
}

static bool is_control(uint32_t c)
{
    return c < 0x20 || (c >= 0x7F && c < 0xA0);
}

/* Characters that reorder or break the line around them, or that XML forbids. */
static bool is_disruptive(uint32_t c)
{
    return (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069) || c == 0xFFFE ||
           c == 0xFFFF;
}

static bool write_escape(FILE *stream, vkt_markup markup, uint32_t c)
{
    bool special = is_control(c) || is_disruptive(c);
    if (markup == VKT_MARKUP_JSON && (c == '"' || c == '\\'))
        fprintf(stream, "\\%c", (int)c);
    else if (markup == VKT_MARKUP_XML && (c == '\n' || c == '\t' || c == '\r'))
        fprintf(stream, "&#%u;", c);
    else if (special)
        fprintf(stream, markup == VKT_MARKUP_JSON || c > 0xFF ? "\\u%04x" : "\\x%02x", c);
    else if (c >= 0x80)
        return false;
    else if (markup >= VKT_MARKUP_XML && strchr("<>&", (int)c))
        fputs(c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;", stream);
    else if (markup == VKT_MARKUP_XML && strchr("\"'", (int)c))
        fputs(c == '"' ? "&quot;" : "&#39;", stream);
    else if (markup == VKT_MARKUP_MARKDOWN && strchr("\\`*_[]|~#!$@", (int)c))
        fprintf(stream, "\\%c", (int)c);
    else
        return false;
    return true;
}

void vkt_text_write(FILE *stream, vkt_markup markup, const char *text)
{
    while (text && *text) {
        uint32_t character;
        size_t length = next_character(text, &character);
        if (character == REPLACEMENT)
            fputs(replacement_utf8, stream);
        else if (!write_escape(stream, markup, character))
            fwrite(text, 1, length, stream);
        text += length;
    }
}

void vkt_text_write_json(FILE *stream, const char *text)
{
    if (!text) {
        fputs("null", stream);
        return;
    }
    fputc('"', stream);
    vkt_text_write(stream, VKT_MARKUP_JSON, text);
    fputc('"', stream);
}

char *vkt_text_valid_utf8(const char *text)
{
    if (!text)
        return NULL;
    char *copy = vkt_alloc(strlen(text) + 1, sizeof replacement_utf8 - 1), *end = copy;
    while (*text) {
        uint32_t character;
        size_t length = next_character(text, &character);
        end = character == REPLACEMENT ? stpcpy(end, replacement_utf8) : mempcpy(end, text, length);
        text += length;
    }
    return copy;
}

vkt_short_text vkt_text_size(uint64_t bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    vkt_short_text size;
    double value = (double)bytes / 1024;
    size_t unit = 0;
    for (; value >= 1024; unit++)
        value /= 1024;
    if (bytes < 1024)
        snprintf(size.text, sizeof size.text, "%u B", (unsigned)bytes);
    else
        snprintf(size.text, sizeof size.text, "%.1f %s", value, units[unit]);
    return size;
}
