/* A picture to zoom and pan, whose texels stay square and sharp.
 *
 * Signal "pointed" (int x, int y): the texel under the pointer changed; -1 where there is none. */
#pragma once

#include "replay/readback/picture.h"

#include <gtk/gtk.h>

G_DECLARE_FINAL_TYPE(VktImage, vkt_image, VKT, IMAGE, GtkWidget)

/* Takes over `picture`, which may be empty. The zoom is kept while the size stays the same. */
void vkt_image_show(VktImage *self, vkt_picture picture);
const vkt_picture *vkt_image_picture(VktImage *self);
