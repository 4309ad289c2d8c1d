#include "gui/panes/inspect.h"

#include "gui/panes/hazard_diagram.h"
#include "gui/state/words.h"
#include "gui/widgets/link.h"
#include "gui/widgets/rows.h"
#include "gui/widgets/text.h"

#include <inttypes.h>

enum {
    MAX_FINDINGS = 3,
    MAX_ITEMS = 12, /* of bindings, aliases and views */
};

static GtkWidget *call_link(const char *words, uint64_t call, const char *action, uint64_t target)
{
    g_autofree char *text = g_strdup_printf("%s %" PRIu64, words, call);
    return vkt_link_new(text, action, target);
}

static GtkWidget *new_card(vkt_document *document, sqlite3_stmt *row)
{
    uint64_t id = vkt_column(row, 0);
    const char *severity = vkt_words_severity(vkt_column(row, 1));
    GtkWidget *card = gtk_box_new(GTK_ORIENTATION_VERTICAL, 4);
    vkt_widget_set_style(card, "finding", severity);
    g_autofree char *title = g_strdup_printf("%s: %s", severity, vkt_db_text(row, 2));
    gtk_box_append(GTK_BOX(card), vkt_sheet_text(title, "strong"));
    GtkWidget *diagram = vkt_hazard_diagram_new(document, id);
    if (diagram)
        gtk_box_append(GTK_BOX(card), diagram);
    g_autofree char *message = vkt_words_message(vkt_db_text(row, 3));
    gtk_box_append(GTK_BOX(card), vkt_sheet_text(message, NULL));
    if (*vkt_db_text(row, 4))
        gtk_box_append(GTK_BOX(card), vkt_sheet_text(vkt_db_text(row, 4), "small"));

    gtk_box_append(GTK_BOX(card),
                   call_link("Seen at call", vkt_column(row, 5), "capture.finding", id));
    if (vkt_column(row, 6))
        gtk_box_append(GTK_BOX(card),
                       call_link("Caused by call", vkt_column(row, 6), "capture.cause", id));
    const vkt_listed_resource *alias = vkt_document_resource(document, vkt_column(row, 7));
    if (alias) {
        g_autofree char *text = g_strconcat("Alias: ", alias->name, NULL);
        gtk_box_append(GTK_BOX(card), vkt_link_new(text, "capture.alias", alias->id));
    }
    return card;
}

void vkt_inspect_findings(vkt_sheet *sheet, const VktSession *session)
{
    vkt_document *document = session->document;
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT id, " VKT_SEVERITY_SQL ", kind, message, vuid, call, cause_call, other_id "
        "FROM finding_details WHERE resource_id = ?1 AND " VKT_SEVERITY_SQL " < 2 "
        "OR id = ?2 AND ?1 IN (coalesce(resource_id, 0), other_id) "
        "ORDER BY id = ?2 DESC, 2, seq LIMIT ?3",
        session->resource ? session->resource->id : 0, session->finding, MAX_FINDINGS);
    while (vkt_document_row(document, row))
        vkt_sheet_add_widget(sheet, NULL, new_card(document, row));
}

static void add_state(vkt_sheet *sheet, const VktSession *session, const char *name,
                      const char *value, uint64_t set_at)
{
    GtkWidget *box = gtk_box_new(GTK_ORIENTATION_VERTICAL, 0);
    gtk_box_append(GTK_BOX(box), vkt_sheet_text(value, NULL));
    vkt_event event = vkt_document_event(session->document, set_at);
    const char *command = vkt_db_command_name(session->document->db, event.command);
    if (*command) {
        GtkWidget *link = vkt_link_new(command, "capture.move", set_at);
        g_autofree char *place = vkt_words_place(session->document, &event);
        g_autofree char *valid = vkt_text_for_display(place, VKT_PARAGRAPH_LIMIT);
        gtk_widget_set_tooltip_text(link, valid);
        gtk_box_append(GTK_BOX(box), link);
    }
    vkt_sheet_add_widget(sheet, name, box);
}

/* The state that all of the selection shares, with the latest events that set it. */
static vkt_db_state merge_states(const VktSession *session, const vkt_db_state_list *states)
{
    vkt_db_state all = {0};
    bool is_first = true;
    VKT_EACH (state, *states) {
        if (!vkt_range_touches(&state->range, &session->range))
            continue;
        if (is_first)
            all = *state;
        is_first = false;
        all.layout = all.layout == state->layout ? all.layout : VKT_MIXED;
        all.owner = all.owner == state->owner ? all.owner : VKT_MIXED;
        all.contents = all.contents == state->contents ? all.contents : VKT_CONTENTS_END;
        all.layout_seq = MAX(all.layout_seq, state->layout_seq);
        all.owner_seq = MAX(all.owner_seq, state->owner_seq);
        all.contents_seq = MAX(all.contents_seq, state->contents_seq);
    }
    return all;
}

void vkt_inspect_state(vkt_sheet *sheet, const VktSession *session)
{
    vkt_document *document = session->document;
    const vkt_listed_resource *resource = session->resource;
    if (session->seq < resource->created_seq || session->seq > resource->destroyed_seq) {
        vkt_sheet_add(sheet, "State", "%s",
                      session->seq < resource->created_seq ? "not created yet" : "destroyed");
        return;
    }
    vkt_db_state_list states = {0};
    vkt_db_state_at(document->db, resource->id, session->seq, &states, &document->error);
    vkt_db_state all = merge_states(session, &states);
    VKT_ARRAY_FREE(states);

    vkt_sheet_add(sheet, "Selected", "%s", vkt_words_range(resource, &session->range).text);
    if (resource->is_image)
        add_state(sheet, session, "Layout", vkt_words_layout(document, all.layout).text,
                  all.layout_seq);
    add_state(sheet, session, "Contents",
              vkt_words_contents(all.contents == VKT_CONTENTS_END ? VKT_MIXED : all.contents),
              all.contents_seq);
    if (all.owner_seq)
        add_state(sheet, session, "Owner", vkt_words_owner(all.owner).text, all.owner_seq);
}

static void add_flags(vkt_sheet *sheet, const char *name, const char *flags)
{
    g_autofree char *words = vkt_words_flags(flags);
    vkt_sheet_add(sheet, name, "%s", words);
}

/* From two columns: a seq and its call. */
static void add_moment(vkt_sheet *sheet, const char *name, sqlite3_stmt *row, int column)
{
    if (vkt_column(row, column))
        vkt_sheet_add_widget(sheet, name,
                             call_link("call", vkt_column(row, column + 1), "capture.move",
                                       vkt_column(row, column)));
}

static void add_creation(vkt_sheet *sheet, vkt_document *document,
                         const vkt_listed_resource *resource)
{
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT image_type, layers, tiling, usage, flags, sharing, "
                                  "created_seq, created_call, destroyed_seq, destroyed_call "
                                  "FROM resource_details WHERE id = ?",
                                  resource->id);
    if (!vkt_document_row(document, row))
        return;
    sheet->heading = "Creation";
    vkt_sheet_add(sheet, "Id", "%" PRIu64, resource->id);
    if (resource->is_image) {
        g_autofree char *type = vkt_words_flags(vkt_db_text(row, 0));
        vkt_sheet_add(sheet, "Type", "%s, %s, %s", type,
                      vkt_words_count(resource->mips, "mip").text,
                      vkt_words_count(vkt_column(row, 1), "layer").text);
    }
    if (resource->samples > 1)
        vkt_sheet_add(sheet, "Samples", "%" PRIu32, resource->samples);
    add_flags(sheet, "Tiling", vkt_db_text(row, 2));
    add_flags(sheet, "Usage", vkt_db_text(row, 3));
    add_flags(sheet, "Flags", vkt_db_text(row, 4));
    add_flags(sheet, "Sharing", vkt_db_text(row, 5));
    add_moment(sheet, "Created", row, 6);
    add_moment(sheet, "Destroyed", row, 8);
}

/* Queries ask for one row more than is shown, so that this can tell. */
static bool has_room(vkt_sheet *sheet, int *count)
{
    if (++*count > MAX_ITEMS)
        vkt_sheet_add(sheet, "", "and more");
    return *count <= MAX_ITEMS;
}

static void add_bindings(vkt_sheet *sheet, vkt_document *document,
                         const vkt_listed_resource *resource)
{
    sheet->heading = "Binding";
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT memory_id, offset, size FROM binding_details WHERE resource_id = ? LIMIT ?",
        resource->id, MAX_ITEMS + 1);
    for (int count = 0; vkt_document_row(document, row) && has_room(sheet, &count);) {
        const vkt_listed_allocation *memory = vkt_document_allocation(document, vkt_column(row, 0));
        if (memory)
            vkt_sheet_add_widget(sheet, "Memory",
                                 vkt_link_new(memory->name, "capture.memory", memory->id));
        vkt_sheet_add(sheet, "Range", "%s at %s", vkt_text_size(vkt_column(row, 2)).text,
                      vkt_words_number(vkt_column(row, 1)).text);
    }
    row = VKT_QUERY(document,
                    "SELECT b_id FROM binding_details b CROSS JOIN alias_details p "
                    "WHERE b.resource_id = ?1 AND a_id = ?1 AND p.memory_id = b.memory_id "
                    "AND seq BETWEEN bound_seq AND coalesce(unbound_seq - 1, 1 << 62) "
                    "AND NOT EXISTS (SELECT 1 FROM resource_records WHERE id = ?1 AND NOT aliased) "
                    "UNION ALL SELECT a_id FROM binding_details b CROSS JOIN alias_details "
                    "WHERE b.resource_id = ?1 AND b_id = ?1 AND seq = bound_seq LIMIT ?2",
                    resource->id, MAX_ITEMS + 1);
    for (int count = 0; vkt_document_row(document, row) && has_room(sheet, &count);) {
        const vkt_listed_resource *alias = vkt_document_resource(document, vkt_column(row, 0));
        if (alias)
            vkt_sheet_add_widget(sheet, "Alias",
                                 vkt_link_new(alias->name, "capture.alias", alias->id));
    }
}

static void add_views(vkt_sheet *sheet, vkt_document *document, const vkt_listed_resource *resource)
{
    sheet->heading = "Views";
    sqlite3_stmt *row =
        VKT_QUERY(document,
                  "SELECT aspects, mip, mips, layer, layers, id, name, view_type, "
                  "substr(format, 11), swizzle FROM resource_views WHERE resource_id = ? LIMIT ?",
                  resource->id, MAX_ITEMS + 1);
    for (int count = 0; vkt_document_row(document, row) && has_room(sheet, &count);) {
        vkt_resource_range range = vkt_column_range(row, 0);
        vkt_range_text range_words = vkt_words_range(resource, &range);
        g_autofree char *type = vkt_words_flags(vkt_db_text(row, 7));
        const char *parts[] = {vkt_db_text(row, 6), type, vkt_db_text(row, 8), vkt_db_text(row, 9),
                               range_words.text};
        g_autoptr(GString) text = g_string_new(NULL);
        for (size_t i = 0; i < VKT_COUNT(parts); i++)
            if (*parts[i] && !g_str_equal(parts[i], "rgba"))
                g_string_append_printf(text, "%s%s", text->len ? ", " : "", parts[i]);
        g_autofree char *name = g_strdup_printf("View %" PRIu64, vkt_column(row, 5));
        vkt_sheet_add(sheet, name, "%s", text->str);
    }
}

void vkt_inspect_resource(vkt_sheet *sheet, vkt_document *document,
                          const vkt_listed_resource *resource)
{
    add_bindings(sheet, document, resource);
    add_creation(sheet, document, resource);
    add_views(sheet, document, resource);
}

void vkt_inspect_allocation(vkt_sheet *sheet, vkt_document *document,
                            const vkt_listed_allocation *allocation)
{
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT memory_type, heap, properties, peak_bound, "
                                  "allocated_seq, allocated_call, freed_seq, freed_call "
                                  "FROM allocations WHERE id = ?",
                                  allocation->id);
    if (!vkt_document_row(document, row))
        return;
    sheet->heading = "Allocation";
    vkt_sheet_add(sheet, "Id", "%" PRIu64, allocation->id);
    vkt_sheet_add(sheet, "Type", "%" PRIu64 ", in heap %" PRIu64, vkt_column(row, 0),
                  vkt_column(row, 1));
    add_flags(sheet, "Properties", vkt_db_text(row, 2));
    vkt_sheet_add(sheet, "Bound", "%s at most", vkt_text_size(vkt_column(row, 3)).text);
    vkt_sheet_add(sheet, "Aliased", "%s at most", vkt_text_size(allocation->peak_aliased).text);
    add_moment(sheet, "Allocated", row, 4);
    add_moment(sheet, "Freed", row, 6);
}
