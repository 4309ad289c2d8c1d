#include "base/error.h"
#include "gui/application.h"

#include <glib-unix.h>
#include <locale.h>
#include <stdio.h>

static gboolean on_signal(void *application)
{
    g_action_group_activate_action(application, "quit", NULL);
    return G_SOURCE_CONTINUE;
}

static int refuse(const char *reason)
{
    fprintf(stderr, "vktrail: %s\n", reason);
    return VKT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    g_auto(GStrv) files = NULL;
    const GOptionEntry options[] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &files, NULL,
         "[TRACE|DB [TRACE|DB]]"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;
    g_option_context_set_summary(context, "Shows a vktrail trace or database, or compares two.");
    g_option_context_add_main_entries(context, options, NULL);
    setlocale(LC_ALL, "");
    if (!g_option_context_parse(context, &argc, &argv, &error))
        return refuse(error->message);
    if (files && g_strv_length(files) > 2)
        return refuse("the viewer opens one file, or compares two");

    /* Numbers are shown, copied and exchanged as in the C locale. */
    setlocale(LC_NUMERIC, "C");
    gtk_disable_setlocale();
    if (!gtk_init_check())
        return refuse("the viewer needs a display; `vktrail analyze` prints the findings without");

    g_autoptr(GtkApplication) application = vkt_application_new((const char *const *)files);
    g_unix_signal_add(SIGINT, on_signal, application);
    g_unix_signal_add(SIGTERM, on_signal, application);
    g_unix_signal_add(SIGHUP, on_signal, application);
    return g_application_run(G_APPLICATION(application), 0, NULL);
}
