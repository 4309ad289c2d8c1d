#include "gui/panes/findings.h"

#include "gui/state/words.h"
#include "gui/widgets/link.h"
#include "gui/widgets/rows.h"
#include "gui/widgets/text.h"

enum {
    MAX_KIND_BYTES = 40
};

enum {
    COLUMN_SEVERITY,
    COLUMN_KIND,
    COLUMN_OBJECT,
    COLUMN_MESSAGE,
    COLUMN_WHEN,
    COLUMN_CAUSE,
};

struct _VktFindings {
    VktPane parent;
    GtkWidget *filters, *errors, *warnings, *notes, *kind, *only_selected, *list, *empty;
    VktRows *rows;
    VKT_ARRAY(uint64_t) ids;
    const vkt_listed_resource *resource; /* whose findings are listed, or NULL for all */
};

G_DEFINE_FINAL_TYPE(VktFindings, vkt_findings, vkt_pane_get_type())

GtkWidget *vkt_findings_filters(VktFindings *self)
{
    return self->filters;
}

static GtkWidget *create_row(void *self G_GNUC_UNUSED)
{
    GtkWidget *row = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 10);
    gtk_widget_set_valign(vkt_row_add_label(row, 7, 0.5f, "badge"), GTK_ALIGN_CENTER);
    vkt_row_add_label(row, 20, 0, NULL);
    vkt_row_add_label(row, 14, 0, "strong");
    vkt_row_add_label(row, 0, 0, NULL);
    vkt_row_add_label(row, -1, 1, "small");
    gtk_box_append(GTK_BOX(row), vkt_link_new("Cause", "capture.cause", 0));
    return row;
}

static void fill_row(void *context, GtkWidget *row, unsigned position)
{
    VktFindings *self = context;
    vkt_document *document = vkt_pane_document(self);
    sqlite3_stmt *finding = VKT_QUERY(document,
                                      "SELECT " VKT_SEVERITY_SQL ", kind, resource_id, "
                                      "object_name, message, frame, count, cause_call "
                                      "FROM finding_details WHERE id = ?",
                                      self->ids.items[position]);
    if (!vkt_document_row(document, finding))
        return;
    const char *severity = vkt_words_severity(vkt_column(finding, 0));
    const vkt_listed_resource *resource = vkt_document_resource(document, vkt_column(finding, 2));
    uint64_t count = vkt_column(finding, 6);
    g_autofree char *message = vkt_words_message(vkt_db_text(finding, 4));
    g_autofree char *when =
        g_strdup_printf("%s %s frame %s", vkt_words_count(count, "time").text,
                        count > 1 ? "from" : "in", vkt_words_number(vkt_column(finding, 5)).text);
    vkt_row_set_text(row, COLUMN_SEVERITY, severity);
    vkt_widget_set_style(vkt_row_child(row, COLUMN_SEVERITY), "badge", severity);
    vkt_row_set_text(row, COLUMN_KIND, vkt_db_text(finding, 1));
    vkt_row_set_text(row, COLUMN_OBJECT, resource ? resource->name : vkt_db_text(finding, 3));
    vkt_row_set_text(row, COLUMN_MESSAGE, message);
    vkt_row_set_text(row, COLUMN_WHEN, when);
    vkt_link_set_target(vkt_row_child(row, COLUMN_CAUSE),
                        vkt_column(finding, 7) ? self->ids.items[position] : 0);
}

static void choose_row(void *context, unsigned position)
{
    vkt_session_show_finding(vkt_pane_session(context), VKT_FINDINGS(context)->ids.items[position],
                             false);
}

static bool is_active(GtkWidget *toggle)
{
    return gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(toggle));
}

static void select_current(VktFindings *self)
{
    unsigned position = GTK_INVALID_LIST_POSITION;
    VKT_EACH (id, self->ids)
        if (*id == vkt_pane_session(self)->finding)
            position = (unsigned)(id - self->ids.items);
    vkt_rows_select(self->rows, position);
}

static void on_filter(VktFindings *self)
{
    const VktSession *session = vkt_pane_session(self);
    vkt_document *document = session->document;
    GtkDropDown *kinds = GTK_DROP_DOWN(self->kind);
    const char *kind = gtk_drop_down_get_selected(kinds)
                           ? gtk_string_object_get_string(gtk_drop_down_get_selected_item(kinds))
                           : NULL;
    self->resource = is_active(self->only_selected) ? session->resource : NULL;
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT id, kind FROM finding_details WHERE ?1 >> " VKT_SEVERITY_SQL " & 1 "
        "AND (?2 = 0 OR ?2 IN (resource_id, other_id)) ORDER BY " VKT_SEVERITY_SQL ", seq, id",
        is_active(self->errors) | is_active(self->warnings) << 1 | is_active(self->notes) << 2,
        self->resource ? self->resource->id : 0);
    self->ids.count = 0;
    while (vkt_document_row(document, row))
        if (!kind || g_str_equal(kind, vkt_db_text(row, 1)))
            VKT_PUSH(self->ids, vkt_column(row, 0));
    vkt_rows_reset(self->rows, (unsigned)self->ids.count);
    select_current(self);
    gtk_widget_set_visible(self->empty, !self->ids.count);
}

void vkt_findings_step(VktFindings *self, int step)
{
    select_current(self);
    vkt_rows_step(self->rows, step);
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktFindings *self = VKT_FINDINGS(pane);
    if (is_active(self->only_selected) && self->resource != vkt_pane_session(self)->resource)
        on_filter(self);
    select_current(self);
}

static void say_what_was_checked(VktFindings *self, vkt_document *document)
{
    g_autoptr(GString) words = g_string_new("The analysis found nothing wrong");
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT message FROM unchecked UNION ALL SELECT 'hazards; analyze the trace again for "
        "those' "
        "WHERE 'hazard-read-after-write' NOT IN (SELECT kind FROM checked_kinds) LIMIT 16",
        0);
    while (vkt_document_row(document, row))
        g_string_append_printf(words, ". Not checked: %s", vkt_db_text(row, 0));
    gtk_label_set_wrap(GTK_LABEL(self->empty), TRUE);
    vkt_label_set(self->empty, words->str);
}

static void start(VktPane *pane)
{
    VktFindings *self = VKT_FINDINGS(pane);
    vkt_document *document = vkt_pane_document(self);
    GtkStringList *kinds = GTK_STRING_LIST(gtk_drop_down_get_model(GTK_DROP_DOWN(self->kind)));
    sqlite3_stmt *row =
        VKT_QUERY(document, "SELECT DISTINCT kind FROM finding_details ORDER BY 1 LIMIT 64", 0);
    while (vkt_document_row(document, row))
        gtk_string_list_take(kinds, vkt_text_for_display(vkt_db_text(row, 0), MAX_KIND_BYTES));

    GtkWidget *toggles[] = {self->errors, self->warnings, self->notes, self->only_selected};
    for (vkt_severity i = 0; i < VKT_SEVERITY_COUNT; i++)
        gtk_button_set_label(GTK_BUTTON(toggles[i]),
                             vkt_words_count(document->findings[i], vkt_words_severity(i)).text);
    for (size_t i = 0; i < VKT_COUNT(toggles); i++)
        g_signal_connect_object(toggles[i], "toggled", G_CALLBACK(on_filter), self,
                                G_CONNECT_SWAPPED);
    g_signal_connect_object(self->kind, "notify::selected", G_CALLBACK(on_filter), self,
                            G_CONNECT_SWAPPED);
    if (vkt_worst_severity(document->findings) == VKT_SEVERITY_COUNT)
        say_what_was_checked(self, document);
    on_filter(self);
}

static void finalize(GObject *object)
{
    VKT_ARRAY_FREE(VKT_FINDINGS(object)->ids);
    G_OBJECT_CLASS(vkt_findings_parent_class)->finalize(object);
}

static void vkt_findings_class_init(VktFindingsClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    pane_class->interests = VKT_CHANGED_SELECTION | VKT_CHANGED_FINDING;
    pane_class->start = start;
    pane_class->update = update;
    vkt_pane_class_use_template(pane_class, "panes/findings");
    gtk_widget_class_bind_template_child(widget_class, VktFindings, filters);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, errors);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, warnings);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, notes);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, kind);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, only_selected);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, list);
    gtk_widget_class_bind_template_child(widget_class, VktFindings, empty);
}

static void vkt_findings_init(VktFindings *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = vkt_rows_attach(GTK_LIST_VIEW(self->list),
                                 &(vkt_rows_params){create_row, fill_row, choose_row, self});
}
