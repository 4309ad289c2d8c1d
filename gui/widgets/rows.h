/* A list model of numbered rows, made on demand, for list views over plain C arrays. */
#pragma once

#include <gtk/gtk.h>
#include <stdbool.h>

typedef struct vkt_rows_params {
    GtkWidget *(*create)(void *context);
    void (*fill)(void *context, GtkWidget *row, unsigned position);
    /* A click, Enter or an arrow key chose this row. vkt_rows_select never calls it. */
    void (*choose)(void *context, unsigned position);
    void *context;
} vkt_rows_params;

G_DECLARE_FINAL_TYPE(VktRows, vkt_rows, VKT, ROWS, GObject)

/* Gives `view` its model and factory. The view owns the result. */
VktRows *vkt_rows_attach(GtkListView *view, const vkt_rows_params *params);

/* Replaces all rows, and selects none. */
void vkt_rows_reset(VktRows *self, unsigned count);

/* Selects a row and scrolls to it. GTK_INVALID_LIST_POSITION selects none. */
void vkt_rows_select(VktRows *self, unsigned position);

/* Chooses the next (1) or previous (-1) row as if the user had, going round at the ends. */
void vkt_rows_step(VktRows *self, int step);

/* The child of a row at `index`, for `fill`. */
GtkWidget *vkt_row_child(GtkWidget *row, unsigned index);

/* Appends to the box `row` a one-line label that shortens its text. `characters` is its fixed
 * width; 0 takes the room that is left, and -1 what the text needs. `style` may be NULL. */
GtkWidget *vkt_row_add_label(GtkWidget *row, int characters, float align, const char *style);

/* Sets the text of a label; invalid UTF-8 is mended and NULL is empty. */
void vkt_label_set(GtkWidget *label, const char *text);

/* Makes `style` the one style class of `widget`, beside `base`. */
void vkt_widget_set_style(GtkWidget *widget, const char *base, const char *style);

/* vkt_label_set of the child at `index`. */
void vkt_row_set_text(GtkWidget *row, unsigned index, const char *text);
