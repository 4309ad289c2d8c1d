/* Every key of the viewer. One table binds them and fills the shortcuts window. */
#pragma once

#include <gtk/gtk.h>

typedef enum vkt_key_scope {
    VKT_KEYS_WINDOW,
    VKT_KEYS_CAPTURE, /* while a capture is shown, wherever the focus is */
    VKT_KEYS_PANES,   /* the same */
    VKT_KEYS_TIME,    /* while a timeline has the focus */
    VKT_KEYS_LANES,   /* while the layout timeline has it */
    VKT_KEYS_GRID,    /* while the subresource grid has it */
    VKT_KEYS_IMAGE,   /* while the image has it */
    VKT_KEY_SCOPES,
} vkt_key_scope;

/* Makes the scope's keys activate their actions, which `class` or an ancestor must install. A
 * focused text entry sees each key first. */
void vkt_shortcuts_bind(GtkWidgetClass *class, vkt_key_scope scope);

/* The same for actions that lie further in: `relay` gets each action's target and name. */
void vkt_shortcuts_relay(GtkWidgetClass *class, vkt_key_scope scope, GtkShortcutFunc relay);

/* Opens a window that lists them all. */
void vkt_shortcuts_show(GtkWindow *parent);
