/* The lives of buffers, images and their views. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_resources_created(vkt_analysis *a, vkt_resource *model);
void vkt_resources_destroyed(vkt_analysis *a, vkt_resource *model);

/* `view` is an image view or a buffer view. Its `user` is the vkt_moment of its last use. */
void vkt_resources_view_created(vkt_object *view);
void vkt_resources_view_destroyed(vkt_analysis *a, vkt_object *view);
