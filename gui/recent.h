/* The files that were opened last, kept in the desktop's own list. */
#pragma once

#include <gtk/gtk.h>

void vkt_recent_add(const char *path);

/* Replaces the items of `menu`. Each activates "win.open-recent" with a URI. */
void vkt_recent_fill_menu(GMenu *menu);
