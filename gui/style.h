/* Light and dark, and the style sheet, which takes its colours from the palette. */
#pragma once

#include <gtk/gtk.h>

/* "light" or "dark"; anything else follows the desktop. */
void vkt_style_choose(const char *theme);

/* Styles `window` to suit its GTK theme, now and whenever that changes. */
void vkt_style_follow(GtkWindow *window);
