#include "gui/shortcuts.h"

#include "base/memory.h"
#include "gui/widgets/rows.h"

enum {
    ROWS_IN_A_COLUMN = 12 /* a longer one takes no further group */
};

static const char *const scope_titles[VKT_KEY_SCOPES] = {
    [VKT_KEYS_WINDOW] = "General",        [VKT_KEYS_CAPTURE] = "Cursor",
    [VKT_KEYS_PANES] = "Panes",           [VKT_KEYS_TIME] = "Timelines",
    [VKT_KEYS_LANES] = "Layout Timeline", [VKT_KEYS_GRID] = "Subresources",
    [VKT_KEYS_IMAGE] = "Contents",
};

static const struct shortcut {
    vkt_key_scope scope;
    const char *keys;   /* alternatives, parted by spaces */
    const char *action; /* with its target, as for g_action_parse_detailed_name */
    const char *title;
} shortcuts[] = {
    {VKT_KEYS_WINDOW, "<Control>o", "win.open", "Open"},
    {VKT_KEYS_WINDOW, "<Control>d", "win.compare", "Compare with another capture"},
    {VKT_KEYS_WINDOW, "<Control>r", "win.reads", "Show every read of this frame"},
    {VKT_KEYS_WINDOW, "Escape", "win.cancel", "Cancel the analysis"},
    {VKT_KEYS_WINDOW, "F1", "win.shortcuts", "Keyboard shortcuts"},
    {VKT_KEYS_WINDOW, "<Control>q", "app.quit", "Quit"},

    {VKT_KEYS_CAPTURE, "bracketleft", "capture.frame(-1)", "Previous frame"},
    {VKT_KEYS_CAPTURE, "bracketright", "capture.frame(1)", "Next frame"},
    {VKT_KEYS_CAPTURE, "comma", "capture.event(-1)", "Previous event of the resource"},
    {VKT_KEYS_CAPTURE, "period", "capture.event(1)", "Next event of the resource"},
    {VKT_KEYS_CAPTURE, "p", "capture.entry(-1)", "Previous finding or difference"},
    {VKT_KEYS_CAPTURE, "n", "capture.entry(1)", "Next finding or difference"},
    {VKT_KEYS_CAPTURE, "<Control>g", "capture.go-to-frame", "Go to a frame"},
    {VKT_KEYS_CAPTURE, "<Control>l", "capture.go-to-call", "Go to a call"},
    {VKT_KEYS_CAPTURE, "<Alt>Left", "capture.back", "Back from a link"},

    {VKT_KEYS_PANES, "<Alt>1", "capture.page::layouts", "Layouts"},
    {VKT_KEYS_PANES, "<Alt>2", "capture.page::memory", "Memory"},
    {VKT_KEYS_PANES, "<Alt>3", "capture.page::contents", "Contents"},
    {VKT_KEYS_PANES, "<Alt>4", "capture.page::findings", "Findings"},
    {VKT_KEYS_PANES, "<Alt>5", "capture.page::calls", "Calls"},
    {VKT_KEYS_PANES, "<Control>f", "capture.search", "Search the resources"},

    {VKT_KEYS_TIME, "w plus", "time.zoom(1)", "Zoom in"},
    {VKT_KEYS_TIME, "s minus", "time.zoom(-1)", "Zoom out"},
    {VKT_KEYS_TIME, "a", "time.pan(-1)", "Pan left"},
    {VKT_KEYS_TIME, "d", "time.pan(1)", "Pan right"},
    {VKT_KEYS_TIME, "f", "time.fit-frame", "Show the cursor's frame"},
    {VKT_KEYS_TIME, "0", "time.fit-all", "Show all frames"},
    {VKT_KEYS_TIME, "Left", "time.step(-1)", "Cursor one step back"},
    {VKT_KEYS_TIME, "Right", "time.step(1)", "Cursor one step on"},

    {VKT_KEYS_LANES, "Up", "lanes.move(-1)", "Previous lane"},
    {VKT_KEYS_LANES, "Down", "lanes.move(1)", "Next lane"},
    {VKT_KEYS_LANES, "Return space", "lanes.toggle", "Expand or collapse"},

    {VKT_KEYS_GRID, "Up", "grid.row(-1)", "Previous mip or aspect"},
    {VKT_KEYS_GRID, "Down", "grid.row(1)", "Next mip or aspect"},
    {VKT_KEYS_GRID, "Left", "grid.layer(-1)", "Previous layer"},
    {VKT_KEYS_GRID, "Right", "grid.layer(1)", "Next layer"},

    {VKT_KEYS_IMAGE, "plus", "image.zoom(1)", "Zoom in"},
    {VKT_KEYS_IMAGE, "minus", "image.zoom(-1)", "Zoom out"},
    {VKT_KEYS_IMAGE, "0", "image.fit", "Fit"},
    {VKT_KEYS_IMAGE, "1", "image.actual-size", "One texel for each pixel"},
    {VKT_KEYS_IMAGE, "<Control>s", "contents.save", "Save as PNG"},
};

static void bind(GtkWidgetClass *class, const struct shortcut *shortcut, GtkShortcutFunc relay)
{
    g_autofree char *name = NULL;
    g_autoptr(GVariant) target = NULL;
    g_action_parse_detailed_name(shortcut->action, &name, &target, NULL);
    g_auto(GStrv) keys = g_strsplit(shortcut->keys, " ", 0);
    for (char **key = keys; *key; key++) {
        GtkShortcutAction *action = relay ? gtk_callback_action_new(relay, g_strdup(name), g_free)
                                          : gtk_named_action_new(name);
        g_autoptr(GtkShortcut) binding =
            gtk_shortcut_new(gtk_shortcut_trigger_parse_string(*key), action);
        gtk_shortcut_set_arguments(binding, target);
        gtk_widget_class_add_shortcut(class, binding);
    }
}

void vkt_shortcuts_relay(GtkWidgetClass *class, vkt_key_scope scope, GtkShortcutFunc relay)
{
    for (size_t i = 0; i < VKT_COUNT(shortcuts); i++)
        if (shortcuts[i].scope == scope)
            bind(class, &shortcuts[i], relay);
}

void vkt_shortcuts_bind(GtkWidgetClass *class, vkt_key_scope scope)
{
    vkt_shortcuts_relay(class, scope, NULL);
}

static GtkWidget *new_keycaps(const char *alternatives)
{
    GtkWidget *box = g_object_new(GTK_TYPE_BOX, "spacing", 4, "halign", GTK_ALIGN_END, NULL);
    g_auto(GStrv) keys = g_strsplit(alternatives, " ", 0);
    for (char **key = keys; *key; key++) {
        unsigned value;
        GdkModifierType modifiers;
        gtk_accelerator_parse(*key, &value, &modifiers);
        g_autofree char *name = gtk_accelerator_get_label(value, modifiers);
        gtk_label_set_text(GTK_LABEL(vkt_row_add_label(box, -1, 0.5f, "key")), name);
    }
    return box;
}

static void describe_scope(GtkGrid *grid, int *row, vkt_key_scope scope)
{
    GtkWidget *title =
        g_object_new(GTK_TYPE_LABEL, "label", scope_titles[scope], "xalign", 0.f, NULL);
    gtk_widget_add_css_class(title, "section");
    gtk_grid_attach(grid, title, 1, (*row)++, 1, 1);
    for (size_t i = 0; i < VKT_COUNT(shortcuts); i++) {
        if (shortcuts[i].scope != scope)
            continue;
        gtk_grid_attach(grid, new_keycaps(shortcuts[i].keys), 0, *row, 1, 1);
        gtk_grid_attach(
            grid, g_object_new(GTK_TYPE_LABEL, "label", shortcuts[i].title, "xalign", 0.f, NULL), 1,
            (*row)++, 1, 1);
    }
}

/* GtkShortcutsWindow would need a second page for these, whose switcher warns in GTK 4.8. */
void vkt_shortcuts_show(GtkWindow *parent)
{
    GtkWidget *columns = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 32);
    gtk_widget_add_css_class(columns, "shortcuts");
    GtkGrid *grid = NULL;
    int row = 0;
    for (vkt_key_scope scope = 0; scope < VKT_KEY_SCOPES; scope++) {
        if (!grid || row > ROWS_IN_A_COLUMN) {
            grid = g_object_new(GTK_TYPE_GRID, "row-spacing", 5, "column-spacing", 12, NULL);
            gtk_box_append(GTK_BOX(columns), GTK_WIDGET(grid));
            row = 0;
        }
        describe_scope(grid, &row, scope);
    }
    GtkWidget *window = g_object_new(GTK_TYPE_WINDOW, "title", "Keyboard Shortcuts", "child",
                                     columns, "transient-for", parent, "destroy-with-parent", TRUE,
                                     "modal", TRUE, "resizable", FALSE, NULL);
    GtkEventController *keys = gtk_shortcut_controller_new();
    gtk_shortcut_controller_add_shortcut(GTK_SHORTCUT_CONTROLLER(keys),
                                         gtk_shortcut_new(gtk_keyval_trigger_new(GDK_KEY_Escape, 0),
                                                          gtk_named_action_new("window.close")));
    gtk_widget_add_controller(window, keys);
    gtk_window_present(GTK_WINDOW(window));
}
