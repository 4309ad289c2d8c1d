/* Fills a GtkGrid with headings and named values. All text is taken as plain text. */
#pragma once

#include "base/error.h"

#include <gtk/gtk.h>

typedef struct vkt_sheet {
    GtkGrid *grid;
    int row;
    const char *heading; /* set it; it appears with the next value */
} vkt_sheet;

/* Empties `grid`. */
vkt_sheet vkt_sheet_begin(GtkWidget *grid);

/* An empty value adds nothing. */
void vkt_sheet_add(vkt_sheet *sheet, const char *name, const char *format, ...) VKT_PRINTF(3, 4);

/* A NULL `name` gives `value` the whole width. */
void vkt_sheet_add_widget(vkt_sheet *sheet, const char *name, GtkWidget *value);

/* A label that wraps. `style` may be NULL. */
GtkWidget *vkt_sheet_text(const char *text, const char *style);
