#include "gui/style.h"

#include "base/memory.h"
#include "gui/application.h"
#include "gui/widgets/palette.h"

#define PREFER_DARK "gtk-application-prefer-dark-theme"

/* GTK itself does not read this setting before 4.20. */
static bool desktop_prefers_dark(void)
{
    GSettingsSchemaSource *source = g_settings_schema_source_get_default();
    g_autoptr(GSettingsSchema) schema =
        source ? g_settings_schema_source_lookup(source, "org.gnome.desktop.interface", TRUE)
               : NULL;
    if (!schema || !g_settings_schema_has_key(schema, "color-scheme"))
        return false;
    g_autoptr(GSettings) settings = g_settings_new_full(schema, NULL, NULL);
    g_autofree char *scheme = g_settings_get_string(settings, "color-scheme");
    return g_str_equal(scheme, "prefer-dark");
}

void vkt_style_choose(const char *theme)
{
    GtkSettings *settings = gtk_settings_get_default();
    if (g_str_equal(theme, "light"))
        g_object_set(settings, PREFER_DARK, FALSE, NULL);
    else if (g_str_equal(theme, "dark") || desktop_prefers_dark())
        g_object_set(settings, PREFER_DARK, TRUE, NULL);
    else
        gtk_settings_reset_property(settings, PREFER_DARK);
}

static void load_sheet(GtkWidget *window)
{
    const vkt_theme *theme = vkt_theme_of(window);
    const struct {
        const char *name;
        const GdkRGBA *color;
    } colors[] = {
        {"background", &theme->background},
        {"raised", &theme->raised},
        {"line", &theme->line},
        {"text", &theme->text},
        {"dim", &theme->dim},
        {"accent", &theme->accent},
        {"selection", &theme->selection},
        {"error", &theme->error},
        {"warning", &theme->warning},
        {"memory", &theme->memory},
    };
    g_autoptr(GString) sheet = g_string_new(NULL);
    for (size_t i = 0; i < VKT_COUNT(colors); i++) {
        g_autofree char *value = gdk_rgba_to_string(colors[i].color);
        g_string_append_printf(sheet, "@define-color vkt_%s %s;\n", colors[i].name, value);
    }
    g_string_append(sheet, "@import url('resource://" VKT_RESOURCE_PATH "style.css');");
    gtk_css_provider_load_from_data(g_object_get_data(G_OBJECT(window), "vkt-sheet"), sheet->str,
                                    -1);
}

void vkt_style_follow(GtkWindow *window)
{
    GtkCssProvider *provider = gtk_css_provider_new();
    g_object_set_data_full(G_OBJECT(window), "vkt-sheet", provider, g_object_unref);
    gtk_style_context_add_provider_for_display(gdk_display_get_default(),
                                               GTK_STYLE_PROVIDER(provider),
                                               GTK_STYLE_PROVIDER_PRIORITY_APPLICATION);
    GConnectFlags flags = G_CONNECT_SWAPPED | G_CONNECT_AFTER;
    GtkSettings *settings = gtk_settings_get_default();
    g_signal_connect_object(settings, "notify::gtk-theme-name", G_CALLBACK(load_sheet), window,
                            flags);
    g_signal_connect_object(settings, "notify::" PREFER_DARK, G_CALLBACK(load_sheet), window,
                            flags);
    load_sheet(GTK_WIDGET(window));
}
