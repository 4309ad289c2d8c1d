/* Reads one side's history into the habits and tallies of its classes. Equal frames are read once,
 * so the cost follows what a program does, not for how long it does it. */
#include "diff/comparison.h"

enum {
    MOST_CACHED_EVENTS = 1 << 18
};

typedef struct played {
    uint64_t pattern, base_resource;
    uint64_t first_seq; /* in the last frame of its kind */
} played;

/* Frames that play the same patterns on the same resources. */
typedef struct frame_kind {
    size_t first_pattern, pattern_count; /* in reader.patterns */
    vkt_frame_weight weight;
    uint64_t first_frame, last_frame;
    uint64_t shape; /* a hash of what happens to which classes */
} frame_kind;

typedef struct vkt_image_in_frame {
    vkt_diff_resource *image;
    vkt_intervals sequences, layouts; /* as in a habit, by subresource */
} image_in_frame;

typedef struct reader {
    vkt_comparison *comparison;
    vkt_diff_side *side;
    vkt_arena arena;
    VKT_ARRAY(played) patterns;
    VKT_ARRAY(frame_kind *) kinds; /* in order of first occurrence */
    frame_kind **kind_of_frame;
    vkt_map kinds_by_hash, barrier_frames_by_hash, labels, cache;
    size_t cached_events;

    /* The frame that is being read. */
    frame_kind *kind;
    VKT_ARRAY(image_in_frame *) images; /* those from image_count on wait to be used again */
    size_t image_count;
    uint32_t kinds_read; /* a mask */
    VKT_ARRAY(vkt_diff_tally *) tallies;
    VKT_ARRAY(vkt_diff_barrier) barriers;
    bool in_barrier_command; /* the last of `barriers` is a command that has named no class yet */
} reader;

static void add_weight(vkt_frame_weight *sum, vkt_frame_weight more)
{
    for (int window = 0; window < VKT_WINDOW_COUNT; window++)
        sum->frames[window] += more.frames[window];
}

/* The patterns from `first` on are those of `frame`. */
static void file_frame(reader *self, uint64_t frame, size_t first)
{
    const vkt_diff_side *sides = self->comparison->sides;
    uint64_t hash = 1;
    for (size_t i = first; i < self->patterns.count; i++)
        hash = vkt_diff_mix(vkt_diff_mix(hash, self->patterns.items[i].pattern),
                            self->patterns.items[i].base_resource);
    frame_kind *kind = vkt_map_get(&self->kinds_by_hash, hash);
    if (kind) {
        for (size_t i = 0; i < VKT_MIN(kind->pattern_count, self->patterns.count - first); i++)
            self->patterns.items[kind->first_pattern + i] = self->patterns.items[first + i];
        self->patterns.count = first;
    } else {
        kind = vkt_arena_alloc(&self->arena, 1, sizeof *kind);
        *kind = (frame_kind){first, self->patterns.count - first, .first_frame = frame};
        vkt_map_put(&self->kinds_by_hash, hash, kind);
        VKT_PUSH(self->kinds, kind);
    }
    bool shared =
        frame < sides[VKT_BASELINE].frames.count && frame < sides[VKT_CANDIDATE].frames.count;
    add_weight(&kind->weight, (vkt_frame_weight){{1, shared}});
    kind->last_frame = frame;
    self->kind_of_frame[frame] = kind;
}

static void sort_frames(reader *self)
{
    vkt_error *error = self->comparison->error;
    sqlite3_stmt *row = vkt_db_prepare(
        self->side->db,
        "SELECT frame, pattern_id, base_resource, first_seq FROM runs ORDER BY first_seq", error);
    bool has_row = vkt_db_step(self->side->db, row, error);
    for (uint64_t frame = 0; frame < self->side->frames.count; frame++) {
        size_t first = self->patterns.count;
        for (; has_row && vkt_diff_frame_column(self->side, row, 0) <= frame;
             has_row = vkt_db_step(self->side->db, row, error))
            VKT_PUSH(self->patterns,
                     (played){sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2),
                              sqlite3_column_int64(row, 3)});
        file_frame(self, frame, first);
    }
    sqlite3_finalize(row);
}

static void empty_cache(reader *self)
{
    VKT_MAP_EACH (entry, &self->cache) {
        VKT_ARRAY_FREE(*(vkt_event_list *)entry->value);
        free(entry->value);
    }
    vkt_map_free(&self->cache);
    self->cached_events = 0;
}

static bool is_of_barrier_command(const vkt_event *event)
{
    return event->kind == VKT_EVENT_BARRIER || event->cause == VKT_CAUSE_BARRIER ||
           event->cause == VKT_CAUSE_EVENT || event->kind == VKT_EVENT_RELEASE ||
           event->kind == VKT_EVENT_ACQUIRE;
}

/* Most events only add to the frame's shape, for which one of a kind for each resource is enough.
 */
static void drop_repeats(vkt_event_list *events)
{
    vkt_map seen = {0};
    size_t kept = 0;
    VKT_EACH (event, *events) {
        uint64_t key = vkt_diff_mix(event->resource, event->kind);
        bool follows_barrier = kept && events->items[kept - 1].kind == VKT_EVENT_BARRIER;
        if (follows_barrier || is_of_barrier_command(event) ||
            event->kind == VKT_EVENT_TRANSITION || !vkt_map_get(&seen, key))
            events->items[kept++] = *event;
        vkt_map_put(&seen, key, events);
    }
    events->count = kept;
    vkt_map_free(&seen);
}

static const vkt_event_list *pattern_events(reader *self, uint64_t pattern)
{
    uint64_t key = vkt_diff_mix(1, pattern);
    vkt_event_list *events = vkt_map_get(&self->cache, key);
    if (events)
        return events;
    if (self->cached_events > MOST_CACHED_EVENTS)
        empty_cache(self);
    events = VKT_NEW(vkt_event_list);
    vkt_db_pattern(self->side->db, pattern, self->kinds_read, events, self->comparison->error);
    drop_repeats(events);
    self->cached_events += events->capacity;
    vkt_map_put(&self->cache, key, events);
    return events;
}

static void count(reader *self, vkt_diff_tally *tally, uint64_t amount, uint64_t seq)
{
    if (!tally->pending)
        VKT_PUSH(self->tallies, tally);
    tally->pending += amount;
    tally->pending_seq = seq;
}

/* Each core layout has a bit to itself; those of extensions may share one. */
static uint64_t layout_bit(uint32_t layout)
{
    return UINT64_C(1) << (layout < 16 ? layout : 16 + vkt_diff_mix(1, layout) % 48);
}

static void extend_sequences(vkt_intervals *sequences, vkt_interval span, uint32_t layout)
{
    VKT_EACH_RUN (run, sequences, span.begin, span.end)
        vkt_intervals_set(sequences, run.begin, run.end, vkt_diff_mix(run.value, layout + 1));
}

static image_in_frame *enter_image(reader *self, vkt_diff_resource *image)
{
    image_in_frame *entry = image->in_frame;
    if (!entry) {
        if (self->image_count == self->images.count)
            VKT_PUSH(self->images, VKT_NEW(image_in_frame));
        entry = image->in_frame = self->images.items[self->image_count++];
        entry->image = image;
        if (!image->active_frames)
            image->active.first = self->kind->first_frame;
        image->active.last = VKT_MAX(image->active.last, self->kind->last_frame);
        image->active_frames += self->kind->weight.frames[VKT_WINDOW_WHOLE];
    }
    return entry;
}

static void read_transition(reader *self, vkt_diff_resource *image, const vkt_event *event,
                            uint64_t seq)
{
    const vkt_image_shape *shape = &image->class->shape;
    VkImageSubresourceRange range = {event->range.aspects, event->range.mip, event->range.mips,
                                     event->range.layer, event->range.layers};
    if (!vkt_range_resolve(shape, &range))
        return;
    image_in_frame *entry = enter_image(self, image);
    for (vkt_interval span = {0}; vkt_range_next_span(shape, &range, &span);) {
        count(self, &image->class->transitions, span.end - span.begin, seq);
        extend_sequences(&entry->sequences, span, event->layout);
        if (image->active_frames <= VKT_DIFF_BRIEF_FRAMES)
            extend_sequences(&image->life, span, event->layout);
        VKT_EACH_RUN (run, &entry->layouts, span.begin, span.end)
            vkt_intervals_set(&entry->layouts, run.begin, run.end,
                              run.value | layout_bit(event->layout));
    }
}

static const char *label_of(reader *self, uint64_t label)
{
    const char *path = vkt_map_get(&self->labels, label);
    if (!path) {
        path = vkt_diff_intern_text(self->comparison, vkt_db_label_path(self->side->db, label));
        vkt_map_put(&self->labels, label, (void *)path);
    }
    return path;
}

/* A barrier command counts once, and once more for each further barrier in it that changes
 * nothing. The command belongs to the first class that it names. */
static void read_barrier(reader *self, const vkt_event *event, const vkt_diff_class *class,
                         uint64_t seq)
{
    bool is_barrier = event->kind == VKT_EVENT_BARRIER;
    if (class && self->in_barrier_command && is_of_barrier_command(event))
        self->barriers.items[self->barriers.count - 1] =
            (vkt_diff_barrier){label_of(self, event->label), class, seq};
    else if (is_barrier)
        VKT_PUSH(self->barriers, (vkt_diff_barrier){label_of(self, event->label), class, seq});
    self->in_barrier_command = is_barrier && !class;
}

static void read_event(reader *self, const vkt_event *event, const played *run)
{
    uint64_t seq = run->first_seq + event->seq;
    vkt_diff_resource *resource =
        vkt_map_get(&self->side->by_id, vkt_db_id_in_run(event->resource, run->base_resource));
    read_barrier(self, event, resource ? resource->class : NULL, seq);
    if (!resource)
        return;
    if (event->kind == VKT_EVENT_TRANSITION)
        read_transition(self, resource, event, seq);
    if (event->kind == VKT_EVENT_ACQUIRE)
        count(self, &resource->class->transfers, 1, seq);
    vkt_diff_group *group = resource->class->group;
    if (group->shape_frame != self->comparison->frames_read)
        group->shape_kinds = 0;
    group->shape_frame = self->comparison->frames_read;
    if (!(group->shape_kinds >> event->kind & 1))
        self->kind->shape += vkt_diff_mix((uintptr_t)group, event->kind);
    group->shape_kinds |= 1U << event->kind;
}

static void note_habit(reader *self, const image_in_frame *entry, const vkt_interval *run)
{
    const frame_kind *kind = self->kind;
    vkt_map *habits = &entry->image->class->habits;
    vkt_diff_habit *habit = vkt_map_get(habits, run->value);
    if (!habit) {
        habit = vkt_arena_alloc(&self->comparison->arena, 1, sizeof *habit);
        *habit = (vkt_diff_habit){run->value, vkt_intervals_get(&entry->layouts, run->begin),
                                  .first_frame = kind->first_frame, .counted_in = VKT_DIFF_NEVER};
        vkt_map_put(habits, run->value, habit);
    }
    vkt_intervals_set(&habit->covered, run->begin, run->end, 1);
    if (habit->counted_in != kind->first_frame)
        habit->frames += kind->weight.frames[VKT_WINDOW_WHOLE];
    habit->counted_in = kind->first_frame;
    /* A late frame starts from the layouts of the steady state, not from UNDEFINED. */
    if (!habit->example || kind->last_frame > habit->example_frame) {
        habit->example = entry->image;
        habit->example_frame = kind->last_frame;
        habit->example_span = *run;
    }
}

static void close_images(reader *self)
{
    for (size_t i = 0; i < self->image_count; i++) {
        image_in_frame *entry = self->images.items[i];
        VKT_EACH (run, entry->sequences)
            note_habit(self, entry, run);
        entry->image->in_frame = NULL;
        entry->sequences.count = entry->layouts.count = 0;
    }
    self->image_count = 0;
}

static void close_tallies(reader *self)
{
    const frame_kind *kind = self->kind;
    VKT_EACH (each, self->tallies) {
        vkt_diff_tally *tally = *each;
        vkt_histogram_add(&tally->counts, tally->pending, kind->weight, tally->pending_seq);
        if (!tally->frames)
            tally->first_frame = kind->first_frame;
        tally->last_frame = VKT_MAX(tally->last_frame, kind->last_frame);
        tally->frames += kind->weight.frames[VKT_WINDOW_WHOLE];
        tally->pending = 0;
    }
    self->tallies.count = 0;
}

static void close_barriers(reader *self)
{
    uint64_t hash = 1;
    VKT_EACH (barrier, self->barriers)
        hash =
            vkt_diff_mix(vkt_diff_mix(hash, (uintptr_t)barrier->label), (uintptr_t)barrier->class);
    vkt_diff_barrier_frame *frame = vkt_map_get(&self->barrier_frames_by_hash, hash);
    if (!frame) {
        vkt_arena *arena = &self->comparison->arena;
        frame = vkt_arena_alloc(arena, 1, sizeof *frame);
        frame->count = self->barriers.count;
        frame->items =
            vkt_arena_memdup(arena, self->barriers.items, frame->count * sizeof *frame->items);
        vkt_map_put(&self->barrier_frames_by_hash, hash, frame);
        VKT_PUSH(self->side->barrier_frames, frame);
    }
    add_weight(&frame->weight, self->kind->weight);
    self->barriers.count = 0;
    self->in_barrier_command = false;
}

static void read_frame(reader *self, frame_kind *kind)
{
    self->kind = kind;
    self->comparison->frames_read++;
    for (size_t i = 0; i < kind->pattern_count; i++) {
        const played *run = &self->patterns.items[kind->first_pattern + i];
        const vkt_event_list *events = pattern_events(self, run->pattern);
        VKT_EACH (event, *events)
            read_event(self, event, run);
    }
    close_images(self);
    close_tallies(self);
    close_barriers(self);
}

/* The steady state begins with the first frame that is like another one in the second half. */
static uint64_t find_steady_state(const reader *self)
{
    size_t frames = self->side->frames.count;
    uint64_t steady = frames ? frames - 1 : 0;
    vkt_map later = {0};
    for (size_t frame = frames; frame--;) {
        uint64_t shape = self->kind_of_frame[frame]->shape | 1;
        if (vkt_map_get(&later, shape))
            steady = frame;
        else if (frame >= frames / 2)
            vkt_map_put(&later, shape, self->kind_of_frame[frame]);
    }
    vkt_map_free(&later);
    return steady;
}

void vkt_diff_read_history(vkt_comparison *comparison, int side)
{
    reader self = {comparison, &comparison->sides[side]};
    self.kind_of_frame = vkt_alloc(self.side->frames.count + 1, sizeof *self.kind_of_frame);
    /* Where reads turn into spans depends on the database, not on the program. */
    bool has_spans = comparison->sides[0].info->has_spans || comparison->sides[1].info->has_spans;
    self.kinds_read = has_spans ? ~(1U << VKT_EVENT_READ) : ~0U;
    sort_frames(&self);
    for (size_t i = 0; i < self.kinds.count && !comparison->error->status; i++) {
        read_frame(&self, self.kinds.items[i]);
        double done = (side + (double)i / (double)self.kinds.count) / VKT_SIDES;
        if (!vkt_progress_report(comparison->progress, "comparing", done))
            vkt_fail(comparison->error, VKT_BAD_INPUT, "cancelled");
    }
    self.side->steady = find_steady_state(&self);

    empty_cache(&self);
    vkt_map *maps[] = {&self.kinds_by_hash, &self.barrier_frames_by_hash, &self.labels};
    for (size_t i = 0; i < VKT_COUNT(maps); i++)
        vkt_map_free(maps[i]);
    VKT_ARRAY_FREE(self.patterns);
    VKT_ARRAY_FREE(self.kinds);
    VKT_EACH (entry, self.images) {
        VKT_ARRAY_FREE((*entry)->sequences);
        VKT_ARRAY_FREE((*entry)->layouts);
        free(*entry);
    }
    VKT_ARRAY_FREE(self.images);
    VKT_ARRAY_FREE(self.tallies);
    VKT_ARRAY_FREE(self.barriers);
    free(self.kind_of_frame);
    vkt_arena_free(&self.arena);
}
