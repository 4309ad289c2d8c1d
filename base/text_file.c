#include "base/text_file.h"

#include "base/memory.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef struct encoding {
    const char *name;
    size_t unit; /* bytes in a code unit */
    bool big_endian;
} encoding;

enum {
    BYTE_ORDER_MARK = 0xFEFF,
    NOT_TEXT = 0, /* a null character is no text either */
};

static uint32_t unit_at(const encoding *form, const uint8_t *bytes)
{
    uint32_t value = 0;
    for (size_t i = 0; i < form->unit; i++)
        value = value << 8 | bytes[form->big_endian ? i : form->unit - 1 - i];
    return value;
}

/* A wide encoding shows in its first unit: a byte-order mark, or ASCII padded with zeros. */
static const encoding *detect(const uint8_t *bytes, size_t size)
{
    static const encoding utf8 = {"UTF-8", 1};
    static const encoding wide[] = {
        {"UTF-32", 4}, {"UTF-32", 4, true}, {"UTF-16", 2}, {"UTF-16", 2, true}};
    for (size_t i = 0; i < VKT_COUNT(wide); i++) {
        uint32_t first = size >= wide[i].unit ? unit_at(&wide[i], bytes) : 0;
        if (first == BYTE_ORDER_MARK || (first && first < 0x80))
            return &wide[i];
    }
    return &utf8;
}

static uint32_t next_utf8(const uint8_t **at, const uint8_t *end)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t code = *(*at)++;
    if (code < 0x80)
        return code;
    size_t more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
    if (code < 0xC0 || code >= 0xF8 || more > (size_t)(end - *at))
        return NOT_TEXT;
    code &= 0x3Fu >> more;
    for (size_t i = 0; i < more; i++, (*at)++) {
        if ((**at & 0xC0) != 0x80)
            return NOT_TEXT;
        code = code << 6 | (**at & 0x3Fu);
    }
    return code < least[more] ? NOT_TEXT : code;
}

static uint32_t next_unit(const encoding *form, const uint8_t **at, const uint8_t *end)
{
    if (form->unit > (size_t)(end - *at))
        return NOT_TEXT;
    *at += form->unit;
    return unit_at(form, *at - form->unit);
}

static uint32_t next_character(const encoding *form, const uint8_t **at, const uint8_t *end)
{
    uint32_t code = form->unit == 1 ? next_utf8(at, end) : next_unit(form, at, end);
    if (form->unit == 2 && (code & 0xFC00) == 0xD800) {
        uint32_t low = next_unit(form, at, end);
        return (low & 0xFC00) == 0xDC00 ? 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF))
                                        : NOT_TEXT;
    }
    return code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? NOT_TEXT : code;
}

static size_t put_utf8(char *out, uint32_t code)
{
    static const uint8_t lead[] = {0, 0xC0, 0xE0, 0xF0};
    size_t more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    out[0] = (char)(lead[more] | code >> 6 * more);
    for (size_t i = 1; i <= more; i++)
        out[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3F));
    return more + 1;
}

char *vkt_text_file_decode(const char *name, const void *bytes, size_t size, vkt_error *error)
{
    if (size > VKT_MAX_TEXT_FILE_SIZE) {
        vkt_fail(error, VKT_BAD_INPUT, "%s: a text file may hold at most %d MiB", name,
                 VKT_MAX_TEXT_FILE_SIZE >> 20);
        return NULL;
    }
    const encoding *form = detect(bytes, size);
    char *text = vkt_alloc(size + size / 2 + 1, 1); /* UTF-16 grows most: 2 bytes to 3 */
    size_t length = 0;
    uint32_t previous = 0;
    for (const uint8_t *at = bytes, *end = at + size; at < end;) {
        uint32_t code = next_character(form, &at, end);
        if (code == NOT_TEXT) {
            vkt_fail(error, VKT_BAD_INPUT, "%s:%zu: this is not %s text; save the file as UTF-8",
                     name, vkt_text_file_line(text, length), form->name);
            free(text);
            return NULL;
        }
        /* Joined files hold marks in the middle too. */
        if (code != BYTE_ORDER_MARK && !(code == '\n' && previous == '\r'))
            length += put_utf8(text + length, code == '\r' ? '\n' : code);
        previous = code;
    }
    return text;
}

char *vkt_text_file_load(const char *path, vkt_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        vkt_fail(error, VKT_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    VKT_ARRAY(uint8_t) bytes = {0};
    while (!feof(file) && !ferror(file) && bytes.count <= VKT_MAX_TEXT_FILE_SIZE) {
        VKT_RESERVE(bytes, bytes.count + BUFSIZ);
        bytes.count += fread(bytes.items + bytes.count, 1, bytes.capacity - bytes.count, file);
    }
    char *text = NULL;
    if (ferror(file))
        vkt_fail(error, VKT_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    else
        text = vkt_text_file_decode(path, bytes.items, bytes.count, error);
    fclose(file);
    VKT_ARRAY_FREE(bytes);
    return text;
}

size_t vkt_text_file_line(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset && text[i]; i++)
        line += text[i] == '\n';
    return line;
}
