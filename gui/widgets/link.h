/* A button that looks like a link, and activates an action with an id or a seq. */
#pragma once

#include <gtk/gtk.h>
#include <stdint.h>

GtkWidget *vkt_link_new(const char *text, const char *action, uint64_t target);

/* A link whose target is 0 keeps its place, but can be neither seen nor used. */
void vkt_link_set_target(GtkWidget *link, uint64_t target);
