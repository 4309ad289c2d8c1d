/* The list of adaptations, cautions and obstacles. */
#include "base/text.h"
#include "replay/preflight/state.h"

#include <stdarg.h>
#include <string.h>

static const char *const verdict_names[] = {"adaptation", "caution", "obstacle"};

static void add(vkt_preflight *preflight, vkt_preflight_item item, const char *subject,
                const vkt_record *record, const char *format, va_list arguments)
{
    uint64_t verdicts = vkt_names_get(&preflight->verdicts, subject, 0);
    bool is_full = preflight->items.count >= VKT_MAX_FACTS &&
                   preflight->items.items[0].verdict >= item.verdict;
    if (verdicts >> item.verdict & 1 || is_full)
        return;
    vkt_names_put(&preflight->verdicts, subject, verdicts | 1u << item.verdict);

    item.subject = vkt_strdup(subject);
    if (vasprintf(&item.message, format, arguments) < 0)
        vkt_out_of_memory();
    if (record) {
        item.call = record->call;
        item.frame = record->frame;
        item.command = record->spelling < VKT_COMMAND_LIMIT && !(record->flags & VKT_IS_NOTE)
                           ? vkt_commands[record->spelling].name
                           : NULL;
    }

    VKT_PUSH(preflight->items, item);
    vkt_preflight_item *at = &preflight->items.items[preflight->items.count - 1];
    for (; at > preflight->items.items &&
           (at[-1].verdict < item.verdict ||
            (at[-1].verdict == item.verdict && at[-1].call > item.call));
         at--)
        *at = at[-1];
    *at = item;
}

void vkt_preflight_add(vkt_preflight *preflight, vkt_verdict verdict, const char *topic,
                       const char *subject, const vkt_record *record, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(preflight, (vkt_preflight_item){verdict, topic}, subject, record, format, arguments);
    va_end(arguments);
}

void vkt_preflight_say(vkt_preflight *preflight, vkt_verdict verdict, const char *topic,
                       const char *subject, const char *format, ...)
{
    if (!preflight->record)
        return;
    va_list arguments;
    va_start(arguments, format);
    add(preflight, (vkt_preflight_item){verdict, topic}, subject, preflight->record, format,
        arguments);
    va_end(arguments);
}

const vkt_preflight_item *vkt_preflight_items(const vkt_preflight *preflight, size_t *count)
{
    *count = preflight->items.count;
    return preflight->items.items;
}

size_t vkt_preflight_count(const vkt_preflight *preflight, vkt_verdict verdict)
{
    size_t count = 0;
    VKT_EACH (item, preflight->items)
        count += item->verdict == verdict;
    return count;
}

void vkt_preflight_write_text(const vkt_preflight *preflight, vkt_verdict least, FILE *stream)
{
    VKT_EACH (item, preflight->items) {
        if (item->verdict < least)
            break;
        fprintf(stream, "%s: ", verdict_names[item->verdict]);
        vkt_text_write(stream, VKT_MARKUP_TERMINAL, item->message);
        if (item->command)
            fprintf(stream, " (call %" PRIu64 ", %s, frame %" PRIu64 ")", item->call, item->command,
                    item->frame);
        fputc('\n', stream);
    }
}

static void write_item_json(const vkt_preflight_item *item, FILE *stream)
{
    fprintf(stream, "{\"topic\": \"%s\", \"subject\": ", item->topic);
    vkt_text_write_json(stream, item->subject);
    fputs(", \"message\": ", stream);
    vkt_text_write_json(stream, item->message);
    fprintf(stream, ", \"call\": %" PRIu64 ", \"frame\": %" PRIu64 ", \"command\": ", item->call,
            item->frame);
    vkt_text_write_json(stream, item->command);
    fputc('}', stream);
}

void vkt_preflight_write_json(const vkt_preflight *preflight, FILE *stream)
{
    for (int verdict = VKT_VERDICT_OBSTACLE; verdict >= VKT_VERDICT_ADAPTATION; verdict--) {
        fprintf(stream, "\"%ss\": [", verdict_names[verdict]);
        const char *separator = "";
        VKT_EACH (item, preflight->items)
            if ((int)item->verdict == verdict) {
                fputs(separator, stream);
                write_item_json(item, stream);
                separator = ", ";
            }
        fputs(verdict == VKT_VERDICT_ADAPTATION ? "]" : "], ", stream);
    }
}
