#include "gui/state/call_list.h"

#include "format/codec/json.h"
#include "format/container/reader.h"
#include "gui/state/words.h"
#include "gui/widgets/text.h"

enum {
    CALLS_EACH_WAY = 80,
    EVENTS_EACH_WAY = 400,
    EFFECTS_IN_WORDS = 3,
    EDGE = 8, /* the list moves on before the cursor reaches its end */
};

void vkt_call_list_clear(vkt_call_list *list)
{
    VKT_EACH (call, list->calls) {
        g_free(call->name);
        g_free(call->effect);
        free(call->json);
    }
    VKT_ARRAY_FREE(list->calls);
    *list = (vkt_call_list){0};
}

static char *json_of(const vkt_record *record)
{
    char *json = NULL;
    size_t size;
    FILE *stream = open_memstream(&json, &size);
    if (!stream)
        vkt_out_of_memory();
    vkt_json_write_record(stream, record);
    fclose(stream);
    return json;
}

/* Returns whether `centre` is among them: a trimmed trace lacks the calls before its frames. */
static bool read_calls(vkt_call_list *list, const vkt_trace *trace, uint64_t centre)
{
    vkt_reader_params params = {
        .skip_data = true, .first_call = centre > CALLS_EACH_WAY ? centre - CALLS_EACH_WAY : 1};
    vkt_reader *reader = vkt_reader_open(trace, &params, &list->trace_error);
    bool has_centre = false;
    for (vkt_record *record;
         (record = vkt_reader_next(reader)) && record->call <= centre + CALLS_EACH_WAY;) {
        if (record->flags & VKT_IS_NOTE)
            continue;
        has_centre |= record->call == centre;
        VKT_PUSH(list->calls, (vkt_listed_call){.number = record->call,
                                                .name = g_strdup(vkt_record_name(record).text),
                                                .json = json_of(record)});
    }
    vkt_reader_close(reader);
    return has_centre;
}

/* Those of the selected resource come first. */
static char *describe_effects(const VktSession *session, const vkt_event_list *events,
                              const vkt_listed_call *call)
{
    GString *words = g_string_new(NULL);
    uint64_t selected = session->resource ? session->resource->id : 0;
    int count = 0;
    uint64_t frame = 0;
    VKT_EACH (event, *events)
        if (event->seq == call->seq)
            frame = event->frame;
    for (int pass = 0; pass < 2; pass++) {
        VKT_EACH (event, *events) {
            if (event->call != call->number || event->frame != frame ||
                (event->resource == selected) != !pass ||
                !(event->resource || event->kind == VKT_EVENT_LABEL) || count++ >= EFFECTS_IN_WORDS)
                continue;
            const vkt_listed_resource *resource =
                vkt_document_resource(session->document, event->resource);
            g_autofree char *what = vkt_words_event(session->document, event);
            g_string_append_printf(words, "%s%s%s%s", words->len ? ";  " : "",
                                   resource ? resource->name : "", resource ? ": " : "", what);
        }
    }
    if (count > EFFECTS_IN_WORDS)
        g_string_append_printf(words, ";  %d more", count - EFFECTS_IN_WORDS);
    return g_string_free(words, !words->len);
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return MAX(a, b) - MIN(a, b);
}

/* A command buffer may run in many frames; its calls stand for the run that is nearest the cursor.
 * A call with no event of its own shows the state that the call before it left. */
static void place_calls(vkt_call_list *list, const vkt_event_list *events, uint64_t cursor)
{
    uint64_t seq = 0, last_call = 0;
    VKT_EACH (event, *events)
        last_call = MAX(last_call, event->call);
    VKT_EACH (call, list->calls) {
        const vkt_event *nearest = NULL;
        VKT_EACH (event, *events)
            if (event->call == call->number &&
                (!nearest || event->seq == nearest->seq + 1 ||
                 distance(event->seq, cursor) < distance(nearest->seq, cursor)))
                nearest = event;
        seq = nearest ? nearest->seq : seq;
        call->seq = call->number <= last_call ? seq : 0;
    }
}

static void list_from_events(vkt_call_list *list, vkt_document *document,
                             const vkt_event_list *events)
{
    VKT_EACH (event, *events) {
        if (event == events->items || event[-1].call != event->call)
            VKT_PUSH(list->calls,
                     (vkt_listed_call){
                         .number = event->call,
                         .name = vkt_text_for_display(
                             vkt_db_command_name(document->db, event->command), VKT_LINE_LIMIT)});
        list->calls.items[list->calls.count - 1].seq = event->seq;
    }
}

void vkt_call_list_fill(vkt_call_list *list, const VktSession *session)
{
    vkt_document *document = session->document;
    uint64_t seq = session->seq;
    vkt_event_query query = {seq - MIN(seq, EVENTS_EACH_WAY), seq + EVENTS_EACH_WAY};
    vkt_event_list events = {0};
    vkt_db_events(document->db, &query, &events, &document->error);

    vkt_call_list_clear(list);
    if (document->trace && read_calls(list, document->trace, session->call)) {
        place_calls(list, &events, seq);
    } else {
        vkt_error kept = list->trace_error;
        vkt_call_list_clear(list);
        list->trace_error = kept;
        list_from_events(list, document, &events);
    }
    VKT_EACH (call, list->calls)
        call->effect = describe_effects(session, &events, call);
    list->seq = seq;
    list->frame = session->event.frame;
    list->centre = session->call;
    VKT_ARRAY_FREE(events);
}

int vkt_call_list_find(const vkt_call_list *list, const VktSession *session)
{
    if (session->event.frame != list->frame ||
        distance(session->seq, list->seq) > EVENTS_EACH_WAY / 2)
        return -1;
    int found = -1;
    VKT_EACH (call, list->calls) {
        if (call->number != session->call ||
            (call->json && distance(call->number, list->centre) > CALLS_EACH_WAY - EDGE))
            continue;
        found = (int)(call - list->calls.items);
        if (call->seq >= session->seq)
            break;
    }
    return found;
}
