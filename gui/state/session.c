#include "gui/state/session.h"

#include "gui/state/lanes.h"
#include "gui/state/listing.h"

#include <math.h>

enum {
    MIN_SPAN = 4,
    MIN_SURROUNDINGS = 48,
    FRAMES_IN_SIGHT = 8, /* beyond this, a finding is too small to see, and the view zooms in */
};

G_DEFINE_FINAL_TYPE(VktSession, vkt_session, G_TYPE_OBJECT)

static unsigned changed_signal;

void vkt_session_emit(VktSession *self, unsigned changes)
{
    g_signal_emit(self, changed_signal, 0, changes);
}

void vkt_session_set_span(VktSession *self, vkt_time_span span)
{
    double end = (double)self->document->end_seq;
    double length = MIN(MAX(span.end - span.first, MIN_SPAN), end - 1);
    double first = CLAMP((span.first + span.end - length) / 2, 1, end - length);
    if (first == self->span.first && first + length == self->span.end)
        return;
    self->span = (vkt_time_span){first, first + length};
    vkt_session_emit(self, VKT_CHANGED_SPAN);
}

void vkt_session_show_frames(VktSession *self, size_t first_index, size_t last_index)
{
    double first = (double)vkt_document_frame_start(self->document, first_index);
    double end = (double)vkt_document_frame_start(self->document, last_index + 1);
    double margin = (end - first) * 0.03;
    vkt_session_set_span(self, (vkt_time_span){first - margin, end + margin});
}

static void shift_span(VktSession *self, double by)
{
    vkt_session_set_span(self, (vkt_time_span){self->span.first + by, self->span.end + by});
}

void vkt_session_move_to_call(VktSession *self, uint64_t call, uint64_t seq)
{
    vkt_document *document = self->document;
    if (!seq && call)
        vkt_db_seq_of_call(document->db, call, &seq, &document->error);
    self->seq = CLAMP(seq, 1, document->end_seq - 1);
    self->event = vkt_document_event(document, self->seq);
    self->call = call ? call : self->event.call;
    double middle = (double)self->seq + 0.5;
    if (middle < self->span.first || middle > self->span.end)
        shift_span(self, middle - (self->span.first + self->span.end) / 2);
    vkt_session_emit(self, VKT_CHANGED_CURSOR);
}

void vkt_session_move(VktSession *self, uint64_t seq)
{
    vkt_session_move_to_call(self, 0, seq);
}

/* The cursor and the view keep their places in the frame, so that frames are easy to compare. */
void vkt_session_move_to_frame(VktSession *self, size_t index)
{
    const vkt_document *document = self->document;
    index = MIN(index, document->frames.count - 1);
    size_t before = vkt_document_frame_at(document, (double)self->seq);
    uint64_t old_start = vkt_document_frame_start(document, before);
    uint64_t start = vkt_document_frame_start(document, index);
    uint64_t end = vkt_document_frame_start(document, index + 1);
    double old_length = (double)(vkt_document_frame_start(document, before + 1) - old_start);
    double frames_in_view = (self->span.end - self->span.first) / old_length;
    if (frames_in_view >= 1 && frames_in_view < 1.1)
        vkt_session_show_frames(self, index, index);
    else if (frames_in_view < FRAMES_IN_SIGHT)
        shift_span(self, (double)start - (double)old_start);
    vkt_session_move(self, MIN(start + (self->seq - old_start), end - 1));
}

void vkt_session_step_event(VktSession *self, bool backwards)
{
    vkt_lanes *lanes = self->document->lanes;
    vkt_lanes_allow(lanes, G_MAXINT32);
    vkt_lane *lane = vkt_lanes_get(lanes, self->resource, self->range);
    uint64_t from = backwards ? self->seq - 1 : self->seq + 1;
    uint64_t seq = lane ? vkt_lane_find(lane, VKT_DOES_ANYTHING, from, backwards) : 0;
    if (seq)
        vkt_session_move(self, seq);
}

static vkt_resource_range fit_range(const vkt_listed_resource *resource, vkt_resource_range range)
{
    vkt_resource_range whole =
        resource ? vkt_listed_resource_range(resource) : (vkt_resource_range){0};
    range.aspects &= whole.aspects;
    if (!range.aspects || range.mip >= whole.mips || range.layer >= whole.layers)
        return whole;
    return (vkt_resource_range){.aspects = range.aspects,
                                .mip = range.mip,
                                .mips = CLAMP(range.mips, 1, whole.mips - range.mip),
                                .layer = range.layer,
                                .layers = CLAMP(range.layers, 1, whole.layers - range.layer)};
}

void vkt_session_select(VktSession *self, const vkt_listed_resource *resource,
                        vkt_resource_range range)
{
    vkt_document *document = self->document;
    self->resource = resource;
    self->range = fit_range(resource, range);
    if (resource) {
        sqlite3_stmt *row = VKT_QUERY(document,
                                      "SELECT memory_id FROM binding_details WHERE resource_id = ? "
                                      "ORDER BY memory_id = ? DESC LIMIT 1",
                                      resource->id, self->allocation ? self->allocation->id : 0);
        if (vkt_document_row(document, row))
            self->allocation = vkt_document_allocation(document, vkt_column(row, 0));
    }
    vkt_session_emit(self, VKT_CHANGED_SELECTION);
}

void vkt_session_select_allocation(VktSession *self, const vkt_listed_allocation *allocation)
{
    self->allocation = allocation;
    vkt_session_select(self, NULL, (vkt_resource_range){0});
}

void vkt_session_remember(VktSession *self)
{
    VKT_PUSH(self->trail, (vkt_bookmark){self->seq, self->call, self->span, self->resource,
                                         self->range, self->page, self->list_page});
}

void vkt_session_go_back(VktSession *self)
{
    if (!self->trail.count)
        return;
    vkt_bookmark place = self->trail.items[--self->trail.count];
    vkt_session_select(self, place.resource, place.range);
    vkt_session_move_to_call(self, place.call, place.seq);
    vkt_session_set_span(self, place.span);
    vkt_session_show_page(self, place.page);
    vkt_session_show_page(self, place.list_page);
}

void vkt_session_choose_finding(VktSession *self, uint64_t finding)
{
    vkt_document *document = self->document;
    sqlite3_stmt *row =
        VKT_QUERY(document, "SELECT cause_seq FROM finding_details WHERE id = ?", finding);
    self->finding = finding;
    self->cause_seq = vkt_document_row(document, row) ? vkt_column(row, 0) : 0;
    vkt_session_emit(self, VKT_CHANGED_FINDING);
}

/* The cursor's frame; or, of a frame that loads a level, about as much as an ordinary one has. */
static void show_surroundings(VktSession *self, uint64_t other_seq)
{
    const vkt_document *document = self->document;
    size_t frame = vkt_document_frame_at(document, (double)self->seq);
    size_t ordinary = document->frames.count * 3 / 4;
    double first = (double)vkt_document_frame_start(document, frame);
    double end = (double)vkt_document_frame_start(document, frame + 1);
    double seq = (double)self->seq, other = (double)other_seq;
    if (other < first || other >= end)
        other = seq;
    double length = (double)(vkt_document_frame_start(document, ordinary + 1) -
                             vkt_document_frame_start(document, ordinary));
    length = MAX(MAX(length, MIN_SURROUNDINGS), 1.5 * fabs(seq - other));
    if (end - first < 1.5 * length) {
        vkt_session_show_frames(self, frame, frame);
        return;
    }
    first = CLAMP((seq + other - length) / 2, first, end - length);
    vkt_session_set_span(self, (vkt_time_span){first, first + length});
}

void vkt_session_show_finding(VktSession *self, uint64_t finding, bool cause)
{
    vkt_document *document = self->document;
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT seq, call, cause_seq, cause_call, resource_id, aspects, "
                                  "mip, mips, layer, layers FROM finding_details WHERE id = ?",
                                  finding);
    if (!vkt_document_row(document, row))
        return;
    uint64_t seq = vkt_column(row, cause ? 2 : 0), call = vkt_column(row, cause ? 3 : 1);
    uint64_t other_seq = vkt_column(row, cause ? 0 : 2);
    const vkt_listed_resource *resource = vkt_document_resource(document, vkt_column(row, 4));
    vkt_resource_range range = vkt_column_range(row, 5);

    vkt_time_span before = self->span;
    vkt_session_select(self, resource, range);
    vkt_session_move_to_call(self, call, seq);
    size_t frames =
        vkt_document_frame_at(document, before.end) - vkt_document_frame_at(document, before.first);
    if (frames > FRAMES_IN_SIGHT || before.first != self->span.first)
        show_surroundings(self, other_seq);
    if (cause)
        vkt_session_show_page(self, "calls");
    vkt_session_choose_finding(self, finding);
}

void vkt_session_show_page(VktSession *self, const char *page)
{
    page = g_intern_string(page);
    bool is_list = g_str_equal(page, "findings") || g_str_equal(page, "calls");
    const char **shown = is_list ? &self->list_page : &self->page;
    if (*shown == page)
        return;
    *shown = page;
    vkt_session_emit(self, VKT_CHANGED_PAGE);
}

bool vkt_session_is_flagged(const VktSession *self, const vkt_listed_resource *resource)
{
    VKT_EACH (flag, self->flags)
        if (flag->resource == resource->id)
            return true;
    return false;
}

static const vkt_listed_resource *first_listed(const vkt_document *document)
{
    vkt_listing listing = {0};
    vkt_listing_fill(&listing, document, "", VKT_LIST_ALL, VKT_BY_FINDINGS);
    const vkt_listed_resource *first = listing.count ? listing.items[0].resource : NULL;
    VKT_ARRAY_FREE(listing);
    return first;
}

VktSession *vkt_session_new(vkt_document *document)
{
    VktSession *self = g_object_new(vkt_session_get_type(), NULL);
    self->document = document;
    vkt_session_show_page(self, "layouts");
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT id FROM finding_details WHERE " VKT_SEVERITY_SQL
                                  " < 2 ORDER BY " VKT_SEVERITY_SQL ", seq LIMIT 1",
                                  0);
    uint64_t worst = vkt_document_row(document, row) ? vkt_column(row, 0) : 0;
    vkt_session_show_page(self, worst ? "findings" : "calls");

    size_t frame = vkt_document_frame_numbered(document, document->info->last_frame);
    vkt_session_show_frames(self, frame, frame);
    vkt_session_select(self, first_listed(document), (vkt_resource_range){0});
    vkt_session_move(self, vkt_document_frame_start(document, frame + 1) - 1);
    if (worst) {
        vkt_session_show_finding(self, worst, false);
    } else if (self->resource && self->resource->writes > 1) {
        vkt_time_span span = self->span;
        vkt_session_step_event(self, true);
        if (span.first != self->span.first)
            vkt_session_move(self, vkt_document_frame_start(document, frame));
        vkt_session_set_span(self, span);
    }
    return self;
}

static void finalize(GObject *object)
{
    VktSession *self = VKT_SESSION(object);
    VKT_ARRAY_FREE(self->listed);
    VKT_ARRAY_FREE(self->flags);
    VKT_ARRAY_FREE(self->trail);
    vkt_document_close(self->document);
    G_OBJECT_CLASS(vkt_session_parent_class)->finalize(object);
}

static void vkt_session_class_init(VktSessionClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    changed_signal = g_signal_new("changed", G_TYPE_FROM_CLASS(class), G_SIGNAL_RUN_LAST, 0, NULL,
                                  NULL, NULL, G_TYPE_NONE, 1, G_TYPE_UINT);
}

static void vkt_session_init(VktSession *self G_GNUC_UNUSED)
{
}
