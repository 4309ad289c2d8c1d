#include "gui/application.h"

#include "base/memory.h"
#include "generated/viewer_resources.h"
#include "gui/style.h"
#include "gui/window.h"

static char *settings_path(void)
{
    return g_build_filename(g_get_user_config_dir(), "vktrail", "viewer.ini", NULL);
}

static char *load_theme(void)
{
    g_autofree char *path = settings_path();
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_key_file_load_from_file(file, path, G_KEY_FILE_NONE, NULL);
    char *theme = g_key_file_get_string(file, "viewer", "theme", NULL);
    return theme ? theme : g_strdup("system");
}

/* Where the settings cannot be written, the choice lasts for this run only. */
static void save_theme(const char *theme)
{
    g_autofree char *path = settings_path();
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_key_file_set_string(file, "viewer", "theme", theme);
    g_mkdir_with_parents(folder, 0700);
    g_key_file_save_to_file(file, path, NULL);
}

static void on_theme(GSimpleAction *action, GVariant *value, void *application G_GNUC_UNUSED)
{
    g_simple_action_set_state(action, value);
    vkt_style_choose(g_variant_get_string(value, NULL));
    save_theme(g_variant_get_string(value, NULL));
}

static void on_quit(GSimpleAction *action G_GNUC_UNUSED, GVariant *value G_GNUC_UNUSED,
                    void *application)
{
    for (GList *open; (open = gtk_application_get_windows(application));)
        gtk_window_destroy(open->data);
}

static void on_about(GSimpleAction *action G_GNUC_UNUSED, GVariant *value G_GNUC_UNUSED,
                     void *application)
{
    gtk_show_about_dialog(gtk_application_get_active_window(application), "program-name", "vktrail",
                          "version", VKT_VERSION, "logo-icon-name", VKT_APPLICATION_ID, "comments",
                          "Vulkan capture, replay and resource-state analyzer", NULL);
}

static void on_startup(GtkApplication *application)
{
    static const GActionEntry actions[] = {
        {"quit", on_quit},
        {"about", on_about},
        {"theme", NULL, "s", "'system'", on_theme},
    };
    GActionMap *map = G_ACTION_MAP(application);
    g_action_map_add_action_entries(map, actions, VKT_COUNT(actions), application);

    g_autofree char *theme = load_theme();
    g_simple_action_set_state(G_SIMPLE_ACTION(g_action_map_lookup_action(map, "theme")),
                              g_variant_new_string(theme));
    vkt_style_choose(theme);
    gtk_window_set_default_icon_name(VKT_APPLICATION_ID);
}

static void on_activate(GtkApplication *application, const char *const *files)
{
    VktWindow *window = vkt_window_new(application);
    if (files && files[0])
        vkt_window_open(window, files[0], files[1]);
    gtk_window_present(GTK_WINDOW(window));
}

GtkApplication *vkt_application_new(const char *const *files)
{
    vkt_register_resource();
    g_set_application_name("vktrail");
    GtkApplication *application = gtk_application_new(VKT_APPLICATION_ID, G_APPLICATION_NON_UNIQUE);
    g_signal_connect(application, "startup", G_CALLBACK(on_startup), NULL);
    g_signal_connect(application, "activate", G_CALLBACK(on_activate), (void *)files);
    return application;
}
