#include "gui/state/call_list.h"

#include "format/json.h"
#include "format/reader.h"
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
        VKT_PUSH(list->calls, (vkt_call){.number = record->call,
                                         .name = g_strdup(vkt_record_name(record).text),
                                         .json = json_of(record)});
    }
    vkt_reader_close(reader);
    return has_centre;
}

/* Those of the selected resource come first. */
static char *describe_effects(const VktSession *session, const vkt_event_list *events,
                              uint64_t call)
{
    GString *words = g_string_new(NULL);
    uint64_t selected = session->resource ? session->resource->id : 0;
    int count = 0;
    for (int pass = 0; pass < 2; pass++) {
        VKT_EACH (event, *events) {
            if (event->call != call || (event->resource == selected) != !pass ||
                !(event->resource || event->kind == VKT_EVENT_LABEL) || count++ >= EFFECTS_IN_WORDS)
                continue;
            const vkt_resource *resource =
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

/* A call with no event of its own shows the state that the call before it left. */
static void place_calls(vkt_call_list *list, const vkt_event_list *events)
{
    uint64_t seq = 0;
    VKT_EACH (call, list->calls) {
        VKT_EACH (event, *events)
            if (event->call == call->number)
                seq = event->seq;
        call->seq = seq;
    }
}

static void list_from_events(vkt_call_list *list, vkt_document *document,
                             const vkt_event_list *events)
{
    VKT_EACH (event, *events) {
        if (event == events->items || event[-1].call != event->call)
            VKT_PUSH(list->calls, (vkt_call){.number = event->call,
                                             .name = vkt_text_for_display(
                                                 vkt_db_command_name(document->db, event->command),
                                                 VKT_LINE_LIMIT)});
        list->calls.items[list->calls.count - 1].seq = event->seq;
    }
}

void vkt_call_list_fill(vkt_call_list *list, const VktSession *session)
{
    vkt_document *document = session->document;
    uint64_t seq = session->seq;
    size_t frame = vkt_document_frame_at(document, (double)seq);
    uint64_t start = MIN(vkt_document_frame_start(document, frame), seq);
    uint64_t last = vkt_document_frame_start(document, frame + 1) - 1;
    vkt_event_query query = {seq - MIN(seq - start, EVENTS_EACH_WAY),
                             MIN(seq + EVENTS_EACH_WAY, last)};
    vkt_event_list events = {0};
    vkt_db_events(document->db, &query, &events, &document->error);

    vkt_call_list_clear(list);
    if (document->trace && read_calls(list, document->trace, session->call)) {
        place_calls(list, &events);
    } else {
        vkt_error kept = list->trace_error;
        vkt_call_list_clear(list);
        list->trace_error = kept;
        list_from_events(list, document, &events);
    }
    VKT_EACH (call, list->calls)
        call->effect = describe_effects(session, &events, call->number);
    list->first_seq = seq - MIN(seq - start, EVENTS_EACH_WAY / 2);
    list->last_seq = MIN(seq + EVENTS_EACH_WAY / 2, last);
    list->centre = session->call;
    VKT_ARRAY_FREE(events);
}

int vkt_call_list_find(const vkt_call_list *list, const VktSession *session)
{
    if (session->seq < list->first_seq || session->seq > list->last_seq)
        return -1;
    int found = -1;
    VKT_EACH (call, list->calls) {
        uint64_t distance = MAX(call->number, list->centre) - MIN(call->number, list->centre);
        if (call->number != session->call || (call->json && distance > CALLS_EACH_WAY - EDGE))
            continue;
        found = (int)(call - list->calls.items);
        if (call->seq >= session->seq)
            break;
    }
    return found;
}
