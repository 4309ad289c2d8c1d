#include "format/codec/json.h"

#include "base/text.h"
#include "format/codec/hash.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_BYTES_SHOWN = 256,
    MOST_WORDS_SHOWN = 1024,
};

static void write_struct(FILE *stream, const vkt_type *type, const void *value, bool with_chain);

static void write_float(FILE *stream, const vkt_type *type, const void *value)
{
    bool is_single = type->size == sizeof(float);
    double number = is_single ? *(const float *)value : *(const double *)value;
    if (!isfinite(number)) {
        fputs(isnan(number) ? "\"NaN\"" : number > 0 ? "\"Infinity\"" : "\"-Infinity\"", stream);
        return;
    }
    char text[40];
    snprintf(text, sizeof text, "%.7g", number);
    if ((is_single ? strtof(text, NULL) : strtod(text, NULL)) != number)
        snprintf(text, sizeof text, "%.*g", is_single ? 9 : 17, number);
    /* The viewer runs in the user's locale, whose decimal mark may be anything. */
    for (const char *at = text; *at;) {
        size_t mark = strcspn(at, "0123456789+-e");
        fputc(mark ? '.' : *at, stream);
        at += mark ? mark : 1;
    }
}

static void write_enum(FILE *stream, const vkt_type *type, int64_t value)
{
    const vkt_enumerant *enumerant = vkt_enumerant_find(type, value);
    if (enumerant)
        fprintf(stream, "\"%s\"", enumerant->name);
    else
        fprintf(stream, "%" PRId64, value);
}

static void write_flags(FILE *stream, const vkt_type *type, uint64_t flags)
{
    fputc('[', stream);
    while (flags) {
        uint64_t bit = flags & (0 - flags);
        write_enum(stream, type, (int64_t)bit);
        flags ^= bit;
        if (flags)
            fputs(", ", stream);
    }
    fputc(']', stream);
}

void vkt_json_write_value(FILE *stream, const vkt_type *type, const void *value)
{
    if (type->kind == VKT_KIND_STRUCT || type->kind == VKT_KIND_UNION) {
        write_struct(stream, type, value, true);
        return;
    }
    uint64_t number = vkt_value_load(type, value);
    if (type->kind == VKT_KIND_FLOAT)
        write_float(stream, type, value);
    else if (type->kind == VKT_KIND_ENUM)
        write_enum(stream, type, (int64_t)number);
    else if (type->kind == VKT_KIND_FLAGS)
        write_flags(stream, type, number);
    else if (type->kind == VKT_KIND_SIGNED)
        fprintf(stream, "%" PRId64, (int64_t)number);
    else if (type->kind == VKT_KIND_BOOL)
        fputs(number ? "true" : "false", stream);
    else if (type->kind == VKT_KIND_HANDLE && !number)
        fputs("null", stream);
    else
        fprintf(stream, "%" PRIu64, number);
}

static void write_digest(FILE *stream, const void *bytes, uint64_t size)
{
    fprintf(stream, "{\"size\": %" PRIu64 ", \"xxh3\": \"%016" PRIx64 "\"}", size,
            vkt_xxh3(bytes, (size_t)size, 0));
}

static void write_hex(FILE *stream, const uint8_t *bytes, uint64_t size)
{
    fputc('"', stream);
    for (uint64_t i = 0; i < size; i++)
        fprintf(stream, "%02x", bytes[i]);
    fputc('"', stream);
}

static void write_chain(FILE *stream, const VkBaseInStructure *link)
{
    fputc('[', stream);
    for (; link; link = link->pNext) {
        const vkt_type *type = vkt_struct_find(link->sType);
        if (type)
            write_struct(stream, type, link, false);
        else
            fputs("null", stream);
        if (link->pNext)
            fputs(", ", stream);
    }
    fputc(']', stream);
}

static void write_array(FILE *stream, const vkt_member *member, const char *items, uint64_t count)
{
    fputc('[', stream);
    for (uint64_t i = 0; i < count; i++) {
        if (i)
            fputs(", ", stream);
        if (member->type)
            vkt_json_write_value(stream, member->type, items + i * member->type->size);
        else
            vkt_text_write_json(stream, ((const char *const *)items)[i]);
    }
    fputc(']', stream);
}

static void write_arrays(FILE *stream, const vkt_member *member, const void *parent,
                         const char *const *arrays, uint64_t count)
{
    fputc('[', stream);
    for (uint64_t i = 0; i < count; i++) {
        if (i)
            fputs(", ", stream);
        write_array(stream, member, arrays[i], member->inner_count(parent, i));
    }
    fputc(']', stream);
}

static void write_member(FILE *stream, const vkt_member *member, const void *parent)
{
    uint64_t count;
    const void *items = vkt_member_elements(member, parent, &count);
    if (!items)
        fputs("null", stream);
    else if (member->shape == VKT_SHAPE_CHAIN)
        write_chain(stream, items);
    else if (member->shape == VKT_SHAPE_POINTERS)
        write_arrays(stream, member, parent, items, count);
    else if (member->shape == VKT_SHAPE_STRING || member->shape == VKT_SHAPE_FIXED_STRING)
        vkt_text_write_json(stream, items);
    else if (member->shape == VKT_SHAPE_BYTES && count <= MOST_BYTES_SHOWN)
        write_hex(stream, items, count);
    else if (member->shape == VKT_SHAPE_BYTES)
        write_digest(stream, items, count);
    else if (member->type == &vkt_type_uint32_t && count > MOST_WORDS_SHOWN)
        write_digest(stream, items, count * sizeof(uint32_t));
    else if (member->flags & VKT_MEMBER_ARRAY)
        write_array(stream, member, items, count);
    else
        vkt_json_write_value(stream, member->type, items);
}

static void write_struct(FILE *stream, const vkt_type *type, const void *value, bool with_chain)
{
    fputc('{', stream);
    for (uint32_t i = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        if ((member->shape == VKT_SHAPE_CHAIN && !with_chain) ||
            (member->is_selected && !member->is_selected(value)))
            continue;
        fputs(i ? ", \"" : "\"", stream);
        fputs(member->name, stream);
        fputs("\": ", stream);
        write_member(stream, member, value);
    }
    fputc('}', stream);
}

void vkt_json_write_record(FILE *stream, const vkt_record *record)
{
    fprintf(stream,
            "{\"call\": %" PRIu64 ", \"frame\": %" PRIu64 ", \"thread\": %" PRIu32
            ", \"name\": \"%s\", \"args\": ",
            record->call, record->frame, record->thread, vkt_record_name(record).text);
    const vkt_type *type = record->args ? vkt_args_types[record->command] : NULL;
    if (type)
        write_struct(stream, type, record->args, true);
    else
        fputs("null", stream);
    fputs(", \"result\": ", stream);
    if (type && type->result)
        write_member(stream, type->result, record->args);
    else
        fputs("null", stream);
    for (uint32_t i = 0; i < record->lost_count; i++)
        fprintf(stream, "%s\"%s\"%s", i ? ", " : ", \"lost\": [",
                vkt_struct_name(record->lost[i]).text, i + 1 == record->lost_count ? "]" : "");
    if (record->is_state)
        fputs(", \"state\": true", stream);
    fputc('}', stream);
}
