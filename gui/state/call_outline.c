#include "gui/state/call_list.h"

#include "gui/widgets/text.h"

#include <json.h>

enum {
    MAX_LINES = 400,
    MAX_DEPTH = 64,
    MAX_INLINE_MEMBERS = 4,
};

typedef struct outline {
    const vkt_document *document;
    GString *markup;
    int lines;
} outline;

static bool is_container(json_object *value)
{
    return json_object_is_type(value, json_type_object) ||
           json_object_is_type(value, json_type_array);
}

/* JSON does not mark handles, but Vulkan's parameter names do. */
static const char *name_of_handle(const vkt_document *document, const char *key, json_object *value)
{
    static const char *const endings[] = {"image", "images", "buffer", "buffers", "memory"};
    g_autofree char *lower = g_ascii_strdown(key, -1);
    uint64_t id = json_object_is_type(value, json_type_int) ? json_object_get_uint64(value) : 0;
    const vkt_listed_resource *resource = vkt_document_resource(document, id);
    const vkt_listed_allocation *allocation = vkt_document_allocation(document, id);
    for (size_t i = 0; i < VKT_COUNT(endings); i++)
        if (g_str_has_suffix(lower, endings[i]))
            return resource ? resource->name : allocation ? allocation->name : NULL;
    return NULL;
}

static void write_scalar(const outline *out, GString *line, const char *key, json_object *value)
{
    const char *name = name_of_handle(out->document, key, value);
    g_string_append(line, value ? json_object_get_string(value) : "null");
    if (name)
        g_string_append_printf(line, " “%s”", name);
}

/* Flags, short lists and small structs of numbers, such as extents, fit on one line. */
static bool write_inline(const outline *out, GString *line, const char *key, json_object *value)
{
    if (!is_container(value)) {
        write_scalar(out, line, key, value);
    } else if (json_object_is_type(value, json_type_array)) {
        size_t count = json_object_array_length(value);
        for (size_t i = 0; i < count; i++) {
            json_object *item = json_object_array_get_idx(value, i);
            if (is_container(item))
                return false;
            g_string_append(line, i ? ", " : "");
            write_scalar(out, line, key, item);
        }
        g_string_append(line, count ? "" : "none");
    } else {
        struct json_object_iter member;
        json_object_object_foreachC(value, member)
        {
            if (json_object_object_length(value) > MAX_INLINE_MEMBERS || is_container(member.val) ||
                json_object_is_type(member.val, json_type_string))
                return false;
            g_string_append_printf(line, "%s%s ", line->len ? ", " : "", member.key);
            write_scalar(out, line, member.key, member.val);
        }
    }
    return true;
}

static void write_line(outline *out, int depth, const char *key, const char *text)
{
    if (++out->lines > MAX_LINES)
        return;
    g_autofree char *valid = vkt_text_for_display(text, VKT_LINE_LIMIT);
    g_autofree char *markup = g_markup_printf_escaped("%s%*s<span alpha='65%%'>%s</span> %s",
                                                      out->markup->len ? "\n" : "", 2 * depth, "",
                                                      key, g_strdelimit(valid, "\n\r", ' '));
    g_string_append(out->markup, markup);
}

static void write_value(outline *out, int depth, const char *key, json_object *value);

/* An sType says something only in a chain. */
static void write_members(outline *out, int depth, json_object *value, bool is_chained)
{
    struct json_object_iter member;
    json_object_object_foreachC(value, member)
    {
        bool is_noise = g_str_equal(member.key, "pNext") &&
                        (!member.val || (json_object_is_type(member.val, json_type_array) &&
                                         !json_object_array_length(member.val)));
        if (!is_noise && (is_chained || !g_str_equal(member.key, "sType")))
            write_value(out, depth, member.key, member.val);
    }
}

static void write_value(outline *out, int depth, const char *key, json_object *value)
{
    g_autoptr(GString) line = g_string_new(NULL);
    if (write_inline(out, line, key, value)) {
        write_line(out, depth, key, line->str);
    } else if (json_object_is_type(value, json_type_object)) {
        write_line(out, depth, key, "");
        write_members(out, depth + 1, value, g_str_has_prefix(key, "pNext"));
    } else {
        for (size_t i = 0; i < json_object_array_length(value); i++) {
            g_autofree char *element = g_strdup_printf("%s[%zu]", key, i);
            write_value(out, depth, element, json_object_array_get_idx(value, i));
        }
    }
}

char *vkt_call_outline(const vkt_listed_call *call, const vkt_document *document)
{
    json_tokener *parser = json_tokener_new_ex(MAX_DEPTH);
    json_object *record = json_tokener_parse_ex(parser, call->json, -1);
    json_tokener_free(parser);
    outline out = {document, g_string_new(NULL)};
    json_object *arguments = json_object_object_get(record, "args");
    if (json_object_is_type(arguments, json_type_object))
        write_members(&out, 0, arguments, false);
    static const char *const others[] = {"result", "thread"};
    for (size_t i = 0; i < VKT_COUNT(others); i++)
        if (json_object_object_get(record, others[i]))
            write_value(&out, 0, others[i], json_object_object_get(record, others[i]));
    if (out.lines > MAX_LINES)
        g_string_append_printf(out.markup, "\n… and %d more lines, which vktrail dump shows",
                               out.lines - MAX_LINES);
    json_object_put(record);
    return g_string_free(out.markup, FALSE);
}
