#include "gui/shortcuts.h"

#include "base/memory.h"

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

static void bind(GtkWidgetClass *class, const struct shortcut *shortcut)
{
    g_autofree char *name = NULL;
    g_autoptr(GVariant) target = NULL;
    g_action_parse_detailed_name(shortcut->action, &name, &target, NULL);
    g_auto(GStrv) keys = g_strsplit(shortcut->keys, " ", 0);
    for (char **key = keys; *key; key++) {
        g_autoptr(GtkShortcut) binding =
            gtk_shortcut_new(gtk_shortcut_trigger_parse_string(*key), gtk_named_action_new(name));
        gtk_shortcut_set_arguments(binding, target);
        gtk_widget_class_add_shortcut(class, binding);
    }
}

void vkt_shortcuts_bind(GtkWidgetClass *class, vkt_key_scope scope)
{
    for (size_t i = 0; i < VKT_COUNT(shortcuts); i++)
        if (shortcuts[i].scope == scope)
            bind(class, &shortcuts[i]);
}

static void describe_group(GString *xml, vkt_key_scope scope)
{
    g_string_append_printf(xml,
                           "<child><object class='GtkShortcutsGroup'>"
                           "<property name='title'>%s</property>",
                           scope_titles[scope]);
    for (size_t i = 0; i < VKT_COUNT(shortcuts); i++) {
        if (shortcuts[i].scope != scope)
            continue;
        g_autofree char *entry =
            g_markup_printf_escaped("<child><object class='GtkShortcutsShortcut'>"
                                    "<property name='accelerator'>%s</property>"
                                    "<property name='title'>%s</property></object></child>",
                                    shortcuts[i].keys, shortcuts[i].title);
        g_string_append(xml, entry);
    }
    g_string_append(xml, "</object></child>");
}

/* Before GTK 4.14, only GtkBuilder can fill a shortcuts window. */
GtkShortcutsWindow *vkt_shortcuts_window_new(void)
{
    g_autoptr(GString) xml = g_string_new("<interface><object class='GtkShortcutsWindow' id='keys'>"
                                          "<child><object class='GtkShortcutsSection'>"
                                          "<property name='section-name'>keys</property>"
                                          "<property name='max-height'>15</property>");
    for (vkt_key_scope scope = 0; scope < VKT_KEY_SCOPES; scope++)
        describe_group(xml, scope);
    g_string_append(xml, "</object></child></object></interface>");
    g_autoptr(GtkBuilder) builder = gtk_builder_new_from_string(xml->str, -1);
    return GTK_SHORTCUTS_WINDOW(gtk_builder_get_object(builder, "keys"));
}
