#include "gui/state/document.h"

#include "analyze/analyze.h"
#include "base/output.h"
#include "gui/state/lanes.h"
#include "gui/widgets/text.h"
#include "model/calls/subresource.h"

#include <inttypes.h>

enum {
    MAX_LAYERS = 1 << 16,
    KNOWN_ASPECTS = VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT |
                    VK_IMAGE_ASPECT_STENCIL_BIT | VK_IMAGE_ASPECT_PLANE_0_BIT |
                    VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT,
};

/* Positions in time are doubles, which must tell neighbouring events apart. */
#define MAX_SEQ ((uint64_t)1 << 44)

vkt_severity vkt_worst_severity(const uint32_t counts[VKT_SEVERITY_COUNT])
{
    vkt_severity severity = 0;
    while (severity < VKT_SEVERITY_COUNT && !counts[severity])
        severity++;
    return severity;
}

sqlite3_stmt *vkt_document_query(vkt_document *document, const char *sql, const uint64_t *values)
{
    sqlite3_stmt *statement = g_hash_table_lookup(document->statements, sql);
    if (!statement) {
        statement = vkt_db_prepare(document->db, sql, &document->error);
        if (!statement)
            return NULL;
        g_hash_table_insert(document->statements, (void *)sql, statement);
    }
    sqlite3_reset(statement);
    for (int i = 0; i < sqlite3_bind_parameter_count(statement); i++)
        sqlite3_bind_int64(statement, i + 1, (int64_t)values[i]);
    return statement;
}

bool vkt_document_row(vkt_document *document, sqlite3_stmt *statement)
{
    return vkt_db_step(document->db, statement, &document->error);
}

uint64_t vkt_column(sqlite3_stmt *statement, int column)
{
    int64_t value = sqlite3_column_int64(statement, column);
    return value > 0 ? (uint64_t)value : 0;
}

static uint32_t column_within(sqlite3_stmt *statement, int column, uint32_t least, uint32_t most)
{
    uint64_t value = vkt_column(statement, column);
    return (uint32_t)CLAMP(value, least, most);
}

vkt_resource_range vkt_column_range(sqlite3_stmt *statement, int first)
{
    return (vkt_resource_range){
        .aspects = vkt_column(statement, first) & KNOWN_ASPECTS,
        .mip = column_within(statement, first + 1, 0, VKT_MAX_MIPS),
        .mips = column_within(statement, first + 2, 0, VKT_MAX_MIPS),
        .layer = column_within(statement, first + 3, 0, MAX_LAYERS),
        .layers = column_within(statement, first + 4, 0, MAX_LAYERS),
    };
}

vkt_resource_range vkt_listed_resource_range(const vkt_listed_resource *resource)
{
    if (!resource->is_image)
        return (vkt_resource_range){0};
    return (vkt_resource_range){
        .aspects = resource->aspects, .mips = resource->mips, .layers = resource->layers};
}

bool vkt_range_touches(const vkt_resource_range *a, const vkt_resource_range *b)
{
    return !a->aspects || !b->aspects ||
           (a->aspects & b->aspects && a->mip < b->mip + b->mips && b->mip < a->mip + a->mips &&
            a->layer < b->layer + b->layers && b->layer < a->layer + a->layers);
}

bool vkt_range_covers(const vkt_resource_range *outer, const vkt_resource_range *inner)
{
    return !outer->aspects ||
           (!(inner->aspects & ~outer->aspects) && outer->mip <= inner->mip &&
            outer->mip + outer->mips >= inner->mip + inner->mips && outer->layer <= inner->layer &&
            outer->layer + outer->layers >= inner->layer + inner->layers);
}

bool vkt_range_is(const vkt_resource_range *a, const vkt_resource_range *b)
{
    return a->aspects == b->aspects && a->mip == b->mip && a->mips == b->mips &&
           a->layer == b->layer && a->layers == b->layers;
}

/* Both kinds of item start with their id. */
static int compare_ids(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

#define FIND_BY_ID(array, id)                                                                      \
    ((array).count                                                                                 \
         ? bsearch(&(id), (array).items, (array).count, sizeof *(array).items, compare_ids)        \
         : NULL)

const vkt_listed_resource *vkt_document_resource(const vkt_document *document, uint64_t id)
{
    return FIND_BY_ID(document->resources, id);
}

const vkt_listed_allocation *vkt_document_allocation(const vkt_document *document, uint64_t id)
{
    return FIND_BY_ID(document->allocations, id);
}

/* The last frame whose member at `offset` is at most `value`, or the first. */
static size_t find_frame(const vkt_document *document, size_t offset, uint64_t value)
{
    size_t low = 0, high = document->frames.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (G_STRUCT_MEMBER(uint64_t, &document->frames.items[middle], offset) <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}

size_t vkt_document_frame_at(const vkt_document *document, double seq)
{
    return find_frame(document, offsetof(vkt_frame, first_seq),
                      (uint64_t)CLAMP(seq, 0, document->end_seq - 1));
}

size_t vkt_document_frame_numbered(const vkt_document *document, uint64_t number)
{
    return find_frame(document, offsetof(vkt_frame, number), number);
}

uint64_t vkt_document_frame_start(const vkt_document *document, size_t index)
{
    return index < document->frames.count ? document->frames.items[index].first_seq
                                          : document->end_seq;
}

static double frame_length(const vkt_document *document, size_t index)
{
    uint64_t start = vkt_document_frame_start(document, index);
    return (double)MAX(vkt_document_frame_start(document, index + 1) - start, 1);
}

double vkt_document_frame_position(const vkt_document *document, double seq)
{
    size_t index = vkt_document_frame_at(document, seq);
    return (double)index + (seq - (double)vkt_document_frame_start(document, index)) /
                               frame_length(document, index);
}

double vkt_document_seq_at_position(const vkt_document *document, double position)
{
    size_t index = (size_t)CLAMP(position, 0, (double)document->frames.count - 1);
    return (double)vkt_document_frame_start(document, index) +
           (position - (double)index) * frame_length(document, index);
}

vkt_event vkt_document_event(vkt_document *document, uint64_t seq)
{
    vkt_event event;
    vkt_db_event_near(document->db, seq, &event, &document->error);
    return event;
}

static void load_frames(vkt_document *document)
{
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT frame, first_seq, allocated_bytes, transitions, errors, "
                                  "warnings, notes, spanned_reads "
                                  "FROM frames WHERE frame >= 0 AND events > 0 ORDER BY frame",
                                  0);
    for (uint64_t seq = 1; vkt_document_row(document, row);) {
        uint64_t stored = vkt_column(row, 1);
        seq = CLAMP(stored, seq, document->end_seq - 1);
        vkt_frame frame = {vkt_column(row, 0), seq, vkt_column(row, 2),
                           column_within(row, 3, 0, UINT32_MAX)};
        for (int i = 0; i < VKT_SEVERITY_COUNT; i++)
            frame.findings[i] = column_within(row, 4 + i, 0, UINT32_MAX);
        frame.has_spans = vkt_column(row, 7);
        VKT_PUSH(document->frames, frame);
    }
    if (!document->frames.count)
        VKT_PUSH(document->frames, (vkt_frame){.number = 1, .first_seq = 1});
}

/* The debug name in `column`, as one line of valid UTF-8; else the noun with the id. */
static const char *keep_name(vkt_document *document, sqlite3_stmt *row, int column,
                             const char *noun)
{
    const char *stored = vkt_db_text(row, column);
    g_autofree char *name = *stored ? vkt_text_for_display(stored, VKT_LINE_LIMIT)
                                    : g_strdup_printf("%s %" PRIu64, noun, vkt_column(row, 0));
    return g_string_chunk_insert(document->strings, g_strdelimit(name, "\n\r\t", ' '));
}

static void load_resources(vkt_document *document)
{
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT id, type = 'image', name, substr(format, 11), size, writes, reads, "
        "created_seq, destroyed_seq, width, height, depth, samples, aspects, mips, tracked_layers, "
        "instr(flags, 'CUBE_COMPATIBLE'), swapchain_id, "
        "instr(usage, 'ATTACHMENT') OR instr(usage, 'IMAGE_USAGE_STORAGE') "
        "FROM resource_details WHERE id > 0 ORDER BY id",
        0);
    while (vkt_document_row(document, row)) {
        bool is_image = vkt_column(row, 1);
        const char *noun = !is_image ? "Buffer" : vkt_column(row, 17) ? "Swapchain image" : "Image";
        uint32_t aspects = vkt_column(row, 13) & KNOWN_ASPECTS;
        vkt_listed_resource resource = {
            .id = vkt_column(row, 0),
            .is_image = is_image,
            .name = keep_name(document, row, 2, noun),
            .format = g_string_chunk_insert_const(document->strings, vkt_db_text(row, 3)),
            .size = vkt_column(row, 4),
            .writes = vkt_column(row, 5),
            .reads = vkt_column(row, 6),
            .created_seq = vkt_column(row, 7),
            .destroyed_seq = vkt_column(row, 8) ? vkt_column(row, 8) : document->end_seq,
            .width = column_within(row, 9, 1, UINT32_MAX),
            .height = column_within(row, 10, 1, UINT32_MAX),
            .depth = column_within(row, 11, 1, UINT32_MAX),
            .samples = column_within(row, 12, 1, 64),
            .aspects = aspects ? aspects : VK_IMAGE_ASPECT_COLOR_BIT,
            .mips = column_within(row, 14, 1, VKT_MAX_MIPS),
            .layers = column_within(row, 15, 1, MAX_LAYERS),
            .is_cube = vkt_column(row, 16),
            .is_of_swapchain = vkt_column(row, 17),
            .is_target = vkt_column(row, 17) || vkt_column(row, 18),
        };
        VKT_PUSH(document->resources, resource);
    }
}

static void load_allocations(vkt_document *document)
{
    sqlite3_stmt *row = VKT_QUERY(
        document, "SELECT id, size, peak_aliased, name FROM allocations WHERE id > 0 ORDER BY id",
        0);
    while (vkt_document_row(document, row))
        VKT_PUSH(document->allocations,
                 (vkt_listed_allocation){vkt_column(row, 0), vkt_column(row, 1), vkt_column(row, 2),
                                         keep_name(document, row, 3, "Memory")});
}

static void count_findings(vkt_document *document)
{
    sqlite3_stmt *row =
        VKT_QUERY(document, "SELECT resource_id, " VKT_SEVERITY_SQL " FROM finding_details", 0);
    while (vkt_document_row(document, row)) {
        uint64_t id = vkt_column(row, 0), severity = vkt_column(row, 1);
        vkt_listed_resource *resource = FIND_BY_ID(document->resources, id);
        if (resource)
            resource->findings[severity]++;
        document->findings[severity]++;
    }
}

/* Traces and their databases are often moved together, so the neighbour is tried too. */
static vkt_trace *find_trace(const vkt_document *document, const char *known)
{
    const char *database = document->database_path;
    if (known)
        return vkt_trace_open(known, &(vkt_error){0});
    g_autofree char *folder = g_path_get_dirname(database);
    g_autofree char *name = g_path_get_basename(document->info->trace_path);
    g_autofree char *neighbour = g_build_filename(folder, name, NULL);
    const char *places[] = {neighbour, document->info->trace_path};
    for (size_t i = 0; i < VKT_COUNT(places); i++) {
        vkt_trace *trace = g_file_test(places[i], G_FILE_TEST_IS_REGULAR)
                               ? vkt_trace_open(places[i], &(vkt_error){0})
                               : NULL;
        if (trace && vkt_analyze_is_trace(trace, document->info->trace_id))
            return trace;
        g_clear_pointer(&trace, vkt_trace_close);
    }
    return NULL;
}

static void finalize_statement(void *statement)
{
    sqlite3_finalize(statement);
}

vkt_document *vkt_document_open(const char *database, const char *trace, vkt_error *error)
{
    vkt_db *db = vkt_db_open(database, error);
    if (!db)
        return NULL;
    vkt_document *document = g_new(vkt_document, 1);
    *document = (vkt_document){
        .path = g_strdup(trace ? trace : database),
        .database_path = g_strdup(database),
        .db = db,
        .info = vkt_db_get_info(db),
        .strings = g_string_chunk_new(1 << 16),
        .statements = g_hash_table_new_full(NULL, NULL, NULL, finalize_statement),
    };
    document->end_seq = CLAMP(document->info->events, 1, MAX_SEQ) + 1;
    load_frames(document);
    load_resources(document);
    load_allocations(document);
    count_findings(document);
    document->lanes = vkt_lanes_open(document);
    if (document->error.status != VKT_OK) {
        vkt_fail(error, VKT_BAD_INPUT, "%s", document->error.message);
        vkt_document_close(document);
        return NULL;
    }
    document->trace = find_trace(document, trace);
    vkt_output_protect(document->path);
    if (document->trace)
        vkt_output_protect(vkt_trace_summarize(document->trace)->path);
    return document;
}

void vkt_document_close(vkt_document *document)
{
    if (!document)
        return;
    vkt_lanes_close(document->lanes);
    g_hash_table_unref(document->statements);
    vkt_db_close(document->db);
    g_clear_pointer(&document->trace, vkt_trace_close);
    VKT_ARRAY_FREE(document->frames);
    VKT_ARRAY_FREE(document->resources);
    VKT_ARRAY_FREE(document->allocations);
    g_string_chunk_free(document->strings);
    g_free(document->database_path);
    g_free(document->path);
    g_free(document);
}
