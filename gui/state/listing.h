/* Searching and sorting a document's resources and allocations. */
#pragma once

#include "gui/state/document.h"

/* In the order of the viewer's menus. */
typedef enum vkt_listing_type {
    VKT_LIST_ALL,
    VKT_LIST_IMAGES,
    VKT_LIST_BUFFERS,
    VKT_LIST_ALLOCATIONS,
} vkt_listing_type;

typedef enum vkt_listing_order {
    VKT_BY_FINDINGS, /* then render targets and other images, by their writes */
    VKT_BY_NAME,
    VKT_BY_SIZE,
    VKT_BY_FORMAT,
    VKT_BY_CREATION,
} vkt_listing_order;

/* One of the two is NULL. */
typedef struct vkt_entry {
    const vkt_listed_resource *resource;
    const vkt_listed_allocation *allocation;
} vkt_entry;
typedef VKT_ARRAY(vkt_entry) vkt_listing;

/* Replaces `listing` with what has each word of `search` in its name or format, or as its id.
 * Letter case does not count. */
void vkt_listing_fill(vkt_listing *listing, const vkt_document *document, const char *search,
                      vkt_listing_type type, vkt_listing_order order);
