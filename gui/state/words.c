#include "gui/state/words.h"

#include "model/calls/subresource.h"

#include <inttypes.h>

#define APPEND(words, ...)                                                                         \
    g_snprintf((words).text + strlen((words).text), sizeof(words).text - strlen((words).text),     \
               __VA_ARGS__)

vkt_short_text vkt_words_number(uint64_t number)
{
    if (number < 1000) {
        vkt_short_text words = {0};
        APPEND(words, "%" PRIu64, number);
        return words;
    }
    vkt_short_text words = vkt_words_number(number / 1000);
    APPEND(words, ",%03" PRIu64, number % 1000);
    return words;
}

vkt_range_text vkt_words_count(uint64_t count, const char *noun)
{
    vkt_range_text words = {0};
    APPEND(words, "%s %s%s", vkt_words_number(count).text, noun, count == 1 ? "" : "s");
    return words;
}

const char *vkt_words_severity(vkt_severity severity)
{
    return severity == VKT_SEVERITY_ERROR     ? "error"
           : severity == VKT_SEVERITY_WARNING ? "warning"
                                              : "note";
}

vkt_range_text vkt_words_frame(const vkt_document *document, size_t index)
{
    vkt_range_text title = {"After the last frame"};
    uint64_t number = document->frames.items[index].number;
    if (number < document->info->first_frame)
        g_strlcpy(title.text, "Initial state", sizeof title.text);
    else if (number <= document->info->last_frame)
        g_snprintf(title.text, sizeof title.text, "Frame %s", vkt_words_number(number).text);
    return title;
}

vkt_range_text vkt_words_layout(vkt_document *document, uint32_t layout)
{
    static const char prefix[] = "VK_IMAGE_LAYOUT_";
    vkt_range_text words = {0};
    const char *name = vkt_db_layout_name(document->db, layout);
    if (layout == VKT_MIXED)
        APPEND(words, "mixed");
    else if (g_str_has_prefix(name, prefix))
        APPEND(words, "%s", name + strlen(prefix));
    else
        APPEND(words, "layout %" PRIu32, layout);
    char *suffix = strstr(words.text, "_OPTIMAL");
    if (suffix || (suffix = strstr(words.text, "_KHR")))
        *suffix = '\0';
    return words;
}

vkt_short_text vkt_words_owner(uint32_t family)
{
    vkt_short_text words = {0};
    if (family == VKT_MIXED)
        APPEND(words, "mixed");
    else if (family == VKT_EVENT_NONE)
        APPEND(words, "no queue family");
    else if (family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT)
        APPEND(words, "%s queue", family == VK_QUEUE_FAMILY_EXTERNAL ? "external" : "foreign");
    else
        APPEND(words, "queue family %" PRIu32, family);
    return words;
}

const char *vkt_words_contents(uint32_t contents)
{
    static const char *const words[VKT_CONTENTS_END] = {
        [VKT_CONTENTS_UNCHANGED] = "unknown",
        [VKT_CONTENTS_UNWRITTEN] = "never written",
        [VKT_CONTENTS_DEFINED] = "valid",
        [VKT_CONTENTS_DISCARDED] = "discarded",
        [VKT_CONTENTS_ALIASED] = "overwritten by an alias",
        [VKT_CONTENTS_LOST] = "lost between queues",
        [VKT_CONTENTS_UNKNOWN] = "not seen by the trace",
    };
    return contents == VKT_MIXED ? "mixed" : words[contents < VKT_CONTENTS_END ? contents : 0];
}

vkt_short_text vkt_words_layer(const vkt_listed_resource *resource, uint32_t layer)
{
    static const char *const faces[] = {"+X", "-X", "+Y", "-Y", "+Z", "-Z"};
    vkt_short_text words = {0};
    if (!resource->is_cube)
        APPEND(words, "%" PRIu32, layer);
    else if (resource->layers <= 6)
        APPEND(words, "%s", faces[layer % 6]);
    else
        APPEND(words, "%" PRIu32 " %s", layer / 6, faces[layer % 6]);
    return words;
}

vkt_range_text vkt_words_range(const vkt_listed_resource *resource, const vkt_resource_range *range)
{
    if (!resource || !range->aspects)
        return vkt_event_range_text(range);
    vkt_range_text words = {0};
    const char *aspect = vkt_aspect_name(range->aspects);
    if (range->aspects != resource->aspects && aspect)
        APPEND(words, ", %s", aspect);
    if (range->mips == 1 && resource->mips > 1)
        APPEND(words, ", mip %" PRIu32, range->mip);
    else if (range->mips < resource->mips)
        APPEND(words, ", mips %" PRIu32 "-%" PRIu32, range->mip, range->mip + range->mips - 1);
    if (range->layers == 1 && resource->layers > 1)
        APPEND(words, ", %s %s", resource->is_cube ? "face" : "layer",
               vkt_words_layer(resource, range->layer).text);
    else if (range->layers < resource->layers)
        APPEND(words, ", layers %" PRIu32 "-%" PRIu32, range->layer,
               range->layer + range->layers - 1);
    if (words.text[0])
        memmove(words.text, words.text + 2, strlen(words.text) - 1);
    return words;
}

vkt_range_text vkt_words_shape(const vkt_listed_resource *resource)
{
    vkt_range_text words = {0};
    if (!resource->is_image) {
        APPEND(words, "Buffer");
        return words;
    }
    APPEND(words, "%" PRIu32 "×%" PRIu32, resource->width, resource->height);
    if (resource->depth > 1)
        APPEND(words, "×%" PRIu32, resource->depth);
    APPEND(words, " · %s", resource->format);
    return words;
}

vkt_short_text vkt_words_size(const vkt_listed_resource *resource)
{
    return resource->is_of_swapchain ? (vkt_short_text){"swapchain"}
                                     : vkt_text_size(resource->size);
}

char *vkt_words_flags(const char *flags)
{
    static const char *const noise[] = {
        "VK_IMAGE_TYPE_",      "VK_IMAGE_VIEW_TYPE_",
        "VK_IMAGE_TILING_",    "VK_IMAGE_USAGE_",
        "VK_IMAGE_CREATE_",    "VK_BUFFER_USAGE_",
        "VK_BUFFER_CREATE_",   "VK_SHARING_MODE_",
        "VK_MEMORY_PROPERTY_", "_BIT",
    };
    GString *words = g_string_new(flags);
    for (size_t i = 0; i < VKT_COUNT(noise); i++)
        g_string_replace(words, noise[i], "", 0);
    g_string_replace(words, "|", ", ", 0);
    return g_string_free(words, FALSE);
}

char *vkt_words_message(const char *message)
{
    GString *words = g_string_new(message);
    g_string_replace(words, "VK_IMAGE_LAYOUT_", "", 0);
    g_string_replace(words, "VK_PIPELINE_STAGE_2_", "", 0);
    g_string_replace(words, "VK_ACCESS_2_", "", 0);
    return g_string_free(words, FALSE);
}

static const char *name_of(const vkt_document *document, uint64_t id)
{
    const vkt_listed_resource *resource = vkt_document_resource(document, id);
    const vkt_listed_allocation *allocation = vkt_document_allocation(document, id);
    return resource ? resource->name : allocation ? allocation->name : "an unknown object";
}

static void describe_finding(GString *words, vkt_document *document, uint64_t finding)
{
    sqlite3_stmt *row =
        VKT_QUERY(document, "SELECT severity, kind FROM finding_details WHERE id = ?", finding);
    if (vkt_document_row(document, row))
        g_string_append_printf(words, "%s: %s", vkt_db_text(row, 0), vkt_db_text(row, 1));
}

static void describe(GString *words, vkt_document *document, const vkt_event *event)
{
    const char *kind = vkt_event_kind_name(event->kind);
    switch (event->kind) {
    case VKT_EVENT_TRANSITION:
        g_string_append_printf(words, "%s → %s", vkt_words_layout(document, event->old_layout).text,
                               vkt_words_layout(document, event->layout).text);
        break;
    case VKT_EVENT_READ:
    case VKT_EVENT_WRITE:
    case VKT_EVENT_DISCARD:
        g_string_append_printf(words, "%s%s, by %s", event->proven ? "" : "possible ", kind,
                               vkt_cause_name(event->cause));
        break;
    case VKT_EVENT_RELEASE:
    case VKT_EVENT_ACQUIRE:
    case VKT_EVENT_IMPLICIT_ACQUIRE:
        g_string_append_printf(words, "%s, %s → %s", kind, vkt_words_owner(event->from_family).text,
                               vkt_words_owner(event->to_family).text);
        break;
    case VKT_EVENT_ALIAS_WRITE:
        g_string_append_printf(words, "overwritten by %s", name_of(document, event->other));
        break;
    case VKT_EVENT_BIND:
    case VKT_EVENT_ALLOCATE:
    case VKT_EVENT_FREE:
        g_string_append_printf(words, "%s %s", kind, name_of(document, event->other));
        break;
    case VKT_EVENT_FINDING:
        describe_finding(words, document, event->other);
        break;
    case VKT_EVENT_LABEL:
        g_string_append(words, vkt_db_label_path(document->db, event->label));
        break;
    default:
        g_string_append(words, kind);
    }
}

char *vkt_words_event(vkt_document *document, const vkt_event *event)
{
    GString *words = g_string_new(NULL);
    describe(words, document, event);
    vkt_range_text range =
        vkt_words_range(vkt_document_resource(document, event->resource), &event->range);
    if (range.text[0])
        g_string_append_printf(words, " (%s)", range.text);
    return g_string_free(words, FALSE);
}

char *vkt_words_place(vkt_document *document, const vkt_event *event)
{
    const char *labels = vkt_db_label_path(document->db, event->label);
    return g_strdup_printf("%s, call %" PRIu64 ", frame %" PRIu64 "%s%s",
                           vkt_db_command_name(document->db, event->command), event->call,
                           event->frame, *labels ? "\nin " : "", labels);
}
