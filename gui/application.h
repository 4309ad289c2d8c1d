/* The viewer as a whole: its window, its light or dark style, and what it remembers. */
#pragma once

#include <gtk/gtk.h>

#define VKT_APPLICATION_ID "dev.vktrail.Viewer"
#define VKT_RESOURCE_PATH "/dev/vktrail/Viewer/"

/* Running it opens `files`: NULL, or one or two paths and a NULL, which must outlive it. */
GtkApplication *vkt_application_new(const char *const *files);
