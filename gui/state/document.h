/* An open database, with its trace where that is at hand, and the parts of it that the viewer keeps
 * in memory. Any thread may open one; from then on it belongs to the main thread. */
#pragma once

#include "analyze/database.h"
#include "format/container/trace.h"

#include <glib.h>

typedef enum vkt_severity {
    VKT_SEVERITY_ERROR,
    VKT_SEVERITY_WARNING,
    VKT_SEVERITY_NOTE,
    VKT_SEVERITY_COUNT,
} vkt_severity;

/* SQL for the vkt_severity of a row of finding_details. */
#define VKT_SEVERITY_SQL "(CASE severity WHEN 'error' THEN 0 WHEN 'warning' THEN 1 ELSE 2 END)"

/* The first severity whose count is not 0, or VKT_SEVERITY_COUNT. */
vkt_severity vkt_worst_severity(const uint32_t counts[VKT_SEVERITY_COUNT]);

/* Stands for a layout, contents or owner where subresources differ. No queue family has it. */
#define VKT_MIXED (VKT_EVENT_NONE - 3)

typedef struct vkt_frame {
    uint64_t number, first_seq, allocated_bytes;
    uint32_t transitions, findings[VKT_SEVERITY_COUNT];
    bool has_spans; /* that stand for some of its reads */
} vkt_frame;

typedef struct vkt_listed_resource {
    uint64_t id, size, writes, reads;
    uint64_t created_seq, destroyed_seq; /* the end of the history where it is never destroyed */
    const char *name;                    /* the debug name, or one like "Image 12" */
    const char *format;                  /* without VK_FORMAT_; "" for a buffer */
    uint32_t width, height, depth, samples;
    uint32_t aspects, mips, layers; /* what has a state of its own; counts are at least 1 */
    uint32_t findings[VKT_SEVERITY_COUNT];
    bool is_image, is_cube, is_of_swapchain;
    bool is_target; /* an image that can be rendered or stored to */
} vkt_listed_resource;

typedef struct vkt_listed_allocation {
    uint64_t id, size, peak_aliased;
    const char *name;
} vkt_listed_allocation;

typedef struct vkt_document {
    char *path; /* as the user named it */
    char *database_path;
    vkt_db *db;
    const vkt_db_info *info;
    vkt_trace *trace; /* NULL where it is missing, or is not the one that was analyzed */
    uint64_t end_seq; /* one past the last event; at least 2 */

    VKT_ARRAY(vkt_frame) frames;                  /* at least one, in order */
    VKT_ARRAY(vkt_listed_resource) resources;     /* by id */
    VKT_ARRAY(vkt_listed_allocation) allocations; /* by id */
    uint32_t findings[VKT_SEVERITY_COUNT];
    struct vkt_lanes *lanes;

    /* The first query that failed after opening. Such a query has no rows. */
    vkt_error error;

    GStringChunk *strings;
    GHashTable *statements;
} vkt_document;

/* `trace` may be NULL; it is then looked for. Fails with VKT_BAD_INPUT. */
vkt_document *vkt_document_open(const char *database, const char *trace, vkt_error *error);
void vkt_document_close(vkt_document *document);

/* NULL where there is none of this id. */
const vkt_listed_resource *vkt_document_resource(const vkt_document *document, uint64_t id);
const vkt_listed_allocation *vkt_document_allocation(const vkt_document *document, uint64_t id);

/* Indices into `frames`: of the nearest frame, where the argument lies outside. */
size_t vkt_document_frame_at(const vkt_document *document, double seq);
size_t vkt_document_frame_numbered(const vkt_document *document, uint64_t number);

/* Where frame `index` starts; the end of the history for `frames.count`. */
uint64_t vkt_document_frame_start(const vkt_document *document, size_t index);

/* A time as a frame's index and a fraction of that frame, and back. */
double vkt_document_frame_position(const vkt_document *document, double seq);
double vkt_document_seq_at_position(const vkt_document *document, double position);

/* As vkt_db_event_near. */
vkt_event vkt_document_event(vkt_document *document, uint64_t seq);

/* Starts the query `sql`, which must be a literal, with integers for its parameters. The document
 * keeps the statement; step it with vkt_document_row. */
#define VKT_QUERY(document, sql, ...)                                                              \
    vkt_document_query(document, sql, (const uint64_t[]){__VA_ARGS__})
sqlite3_stmt *vkt_document_query(vkt_document *document, const char *sql, const uint64_t *values);
bool vkt_document_row(vkt_document *document, sqlite3_stmt *statement);

/* A column as a number; NULL and negative numbers give 0. */
uint64_t vkt_column(sqlite3_stmt *statement, int column);

/* Five columns from `first` on: aspects, mip, mips, layer, layers. */
vkt_resource_range vkt_column_range(sqlite3_stmt *statement, int first);

/* All of an image; the zero range for a buffer. */
vkt_resource_range vkt_listed_resource_range(const vkt_listed_resource *resource);

/* A zero range meets and covers every other. */
bool vkt_range_touches(const vkt_resource_range *a, const vkt_resource_range *b);
bool vkt_range_covers(const vkt_resource_range *outer, const vkt_resource_range *inner);
bool vkt_range_is(const vkt_resource_range *a, const vkt_resource_range *b);
