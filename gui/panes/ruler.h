/* The frames and the debug labels above a time view. */
#pragma once

#include "gui/panes/time_view.h"

typedef struct vkt_ruler {
    vkt_document *document;
    int label_rows;
    GHashTable *labels;
} vkt_ruler;

void vkt_ruler_init(vkt_ruler *ruler, vkt_document *document);
void vkt_ruler_clear(vkt_ruler *ruler);

double vkt_ruler_height(const vkt_ruler *ruler);

/* Also draws the frames' boundaries down through the plot. Changes the clip. */
void vkt_ruler_paint(vkt_ruler *ruler, vkt_canvas *canvas, const vkt_axis *axis);

/* A tooltip, to release with g_free. */
char *vkt_ruler_explain(vkt_ruler *ruler, uint64_t seq);
