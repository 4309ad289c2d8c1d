/* The document's facts, in words for people. Release each `char *` with g_free. */
#pragma once

#include "base/text.h"
#include "gui/state/document.h"

/* "216,000". Use `.text` within one expression, here and below. */
vkt_short_text vkt_words_number(uint64_t number);

/* "1 frame", "12 frames". */
vkt_range_text vkt_words_count(uint64_t count, const char *noun);

/* "error", "warning" or "note", which are style classes too. */
const char *vkt_words_severity(vkt_severity severity);

/* "Frame 12", for an index into the document's frames. */
vkt_range_text vkt_words_frame(const vkt_document *document, size_t index);

/* These three also take VKT_MIXED.
 * "SHADER_READ_ONLY": the name without VK_IMAGE_LAYOUT_ and _OPTIMAL. */
vkt_range_text vkt_words_layout(vkt_document *document, uint32_t layout);

/* "queue family 1", "an external owner"... */
vkt_short_text vkt_words_owner(uint32_t family);

/* "overwritten through an alias" */
const char *vkt_words_contents(uint32_t contents);

/* "3", or for a cube "+X" and for an array of them "1 +X". */
vkt_short_text vkt_words_layer(const vkt_listed_resource *resource, uint32_t layer);

/* "mip 2, face +X", without what the resource has only one of; "" for all of it. */
vkt_range_text vkt_words_range(const vkt_listed_resource *resource,
                               const vkt_resource_range *range);

/* "512×512 · R8G8B8A8_UNORM" */
vkt_range_text vkt_words_shape(const vkt_listed_resource *resource);

/* "4.0 MiB"; "swapchain" for an image whose size only the driver knows. */
vkt_short_text vkt_words_size(const vkt_listed_resource *resource);

/* The words of flags that are joined by '|', without their prefix and _BIT. */
char *vkt_words_flags(const char *flags);

/* A finding's message, with the layouts in it shortened. */
char *vkt_words_message(const char *message);

/* What happened, on one line: "TRANSFER_DST → SHADER_READ_ONLY (mip 2)". */
char *vkt_words_event(vkt_document *document, const vkt_event *event);

/* Where: "vkCmdPipelineBarrier, call 120, frame 3", then a line with its labels if it has any. */
char *vkt_words_place(vkt_document *document, const vkt_event *event);
