#include "gui/recent.h"

#define APPLICATION "vktrail"

enum {
    MAX_ITEMS = 10
};

void vkt_recent_add(const char *path)
{
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_autofree char *uri = g_file_get_uri(file);
    GtkRecentData data = {
        .mime_type = g_str_has_suffix(path, ".db") ? "application/vnd.sqlite3"
                                                   : "application/x-vktrail-trace",
        .app_name = APPLICATION,
        .app_exec = "vktrail-view %f",
    };
    /* GTK warns where it has nowhere to keep the list. */
    if (g_mkdir_with_parents(g_get_user_data_dir(), 0700) == 0)
        gtk_recent_manager_add_full(gtk_recent_manager_get_default(), uri, &data);
}

static int compare_newest_first(const void *a, const void *b)
{
    return g_date_time_compare(gtk_recent_info_get_modified((GtkRecentInfo *)b),
                               gtk_recent_info_get_modified((GtkRecentInfo *)a));
}

static void add_item(GMenu *menu, GtkRecentInfo *info)
{
    g_autofree char *path = gtk_recent_info_get_uri_display(info);
    g_autoptr(GString) label = g_string_new(path);
    g_string_replace(label, "_", "__", 0); /* not a mnemonic */
    g_autoptr(GMenuItem) item = g_menu_item_new(label->str, NULL);
    g_menu_item_set_action_and_target(item, "win.open-recent", "s", gtk_recent_info_get_uri(info));
    g_menu_append_item(menu, item);
}

void vkt_recent_fill_menu(GMenu *menu)
{
    GList *infos = g_list_sort(gtk_recent_manager_get_items(gtk_recent_manager_get_default()),
                               compare_newest_first);
    g_menu_remove_all(menu);
    int count = 0;
    for (GList *info = infos; info && count < MAX_ITEMS; info = info->next) {
        if (gtk_recent_info_has_application(info->data, APPLICATION) &&
            gtk_recent_info_exists(info->data)) {
            add_item(menu, info->data);
            count++;
        }
    }
    g_list_free_full(infos, (GDestroyNotify)gtk_recent_info_unref);
}
