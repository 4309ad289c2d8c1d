/* Lanes against a model that keeps the layout of every subresource after every event. */
#include "analyze/db/history.h"
#include "base/folder.h"
#include "gui/state/lanes.h"
#include "gui/widgets/palette.h"
#include "tests/unit/unit.h"

enum {
    IMAGE = 7,
    OTHER_IMAGE = 8,
    MIPS = 3,
    LAYERS = 4,
    FRAMES = 700,
    FRAME_KINDS = 4,
    MAX_EVENTS = FRAMES * 24,
    COLUMNS = 50,
    COLOR = VK_IMAGE_ASPECT_COLOR_BIT,
};

typedef struct world {
    char *folder;
    vkt_document *document;
    uint64_t last_seq;
    vkt_event events[MAX_EVENTS];
    uint8_t layouts[MAX_EVENTS][MIPS][LAYERS];
} world;

static vkt_resource_range random_range(uint64_t *seed)
{
    vkt_resource_range range = {.aspects = COLOR, .mips = MIPS, .layers = LAYERS};
    if (random_below(seed, 3)) {
        range.mip = random_below(seed, MIPS);
        range.mips = 1 + random_below(seed, MIPS - range.mip);
        range.layer = random_below(seed, LAYERS);
        range.layers = 1 + random_below(seed, LAYERS - range.layer);
    }
    return range;
}

static void add(world *w, vkt_history *history, vkt_event event)
{
    event.queue_family = event.from_family = event.to_family = VKT_EVENT_NONE;
    uint64_t seq = w->last_seq = vkt_history_add(history, &event);
    w->events[seq] = event;
    memcpy(w->layouts[seq], w->layouts[seq - 1], sizeof w->layouts[seq]);
    if (event.resource != IMAGE || event.kind == VKT_EVENT_READ)
        return;
    const vkt_resource_range *range = &event.range;
    for (uint32_t i = 0; i < range->mips; i++)
        memset(&w->layouts[seq][range->mip + i][range->layer], (int)event.layout, range->layers);
}

/* Most frames repeat. For a long stretch only mip 0 changes, so the rest lies far in the past. */
static void add_frame(world *w, vkt_history *history, uint64_t frame, uint64_t *choice)
{
    uint64_t seed = random_below(choice, 8) ? random_below(choice, FRAME_KINDS) : frame;
    vkt_history_begin_frame(history, frame, frame);
    for (uint64_t count = 4 + random_below(&seed, 20); count; count--) {
        vkt_event event = {.call = frame, .range = random_range(&seed)};
        event.resource = random_below(&seed, 3) ? IMAGE : OTHER_IMAGE;
        event.kind = random_below(&seed, 3) ? VKT_EVENT_TRANSITION : VKT_EVENT_READ;
        event.layout = random_below(&seed, VK_IMAGE_LAYOUT_PREINITIALIZED);
        if (frame > 200 && frame < 400)
            event.range = (vkt_resource_range){0, 0, COLOR, 0, 1, 0, LAYERS};
        add(w, history, event);
    }
}

static void write_database(world *w, const char *path)
{
    vkt_error error = {0};
    vkt_store *store = vkt_store_open(path, &error);
    vkt_history *history = vkt_history_create(store);
    vkt_resource_range all = {0, 0, COLOR, 0, MIPS, 0, LAYERS};
    add(w, history, (vkt_event){.resource = IMAGE, .kind = VKT_EVENT_CREATE, .range = all});
    for (uint64_t frame = 1, choice = 1; frame <= FRAMES; frame++)
        add_frame(w, history, frame, &choice);
    vkt_history_finish(history);
    vkt_history_destroy(history);
    VKT_INSERT(store, "info", vkt_cell_text("events"), vkt_cell_number(w->last_seq));
    vkt_store_find(
        store, "INSERT INTO resource_records (id, description_id, created_frame) VALUES (?1, 1, 0)",
        IMAGE);
    vkt_store_find(store,
                   "INSERT INTO descriptions (id, type, aspects, mips, layers, tracked_layers) "
                   "VALUES (?1, 'image', 1, 3, 4, 4)",
                   1);
    assert_true(vkt_store_commit(store));
}

static int set_up(void **state)
{
    world *w = *state = g_new0(world, 1);
    w->folder = g_dir_make_tmp("vktrail-lanes-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(w->folder, "random.db", NULL);
    write_database(w, path);
    w->document = vkt_document_open(path, NULL, &(vkt_error){0});
    return !w->document;
}

static int tear_down(void **state)
{
    world *w = *state;
    vkt_document_close(w->document);
    vkt_folder_remove(w->folder);
    g_free(w->folder);
    g_free(w);
    return 0;
}

static vkt_lane *lane_of(world *w, vkt_resource_range range)
{
    vkt_lanes_allow(w->document->lanes, G_MAXINT32);
    return vkt_lanes_get(w->document->lanes, vkt_document_resource(w->document, IMAGE), range);
}

static vkt_band expected_at(const world *w, vkt_resource_range range, uint64_t seq)
{
    vkt_band band = {.value = w->layouts[seq][range.mip][range.layer]};
    for (uint32_t mip = range.mip; mip < range.mip + range.mips; mip++) {
        for (uint32_t layer = range.layer; layer < range.layer + range.layers; layer++) {
            uint32_t layout = w->layouts[seq][mip][layer];
            band.value = band.value == layout ? layout : VKT_MIXED;
            band.bits |= 1u << vkt_hue_of_layout(layout);
        }
    }
    return band;
}

static bool touches(const world *w, uint64_t seq, vkt_event_kind kind, vkt_resource_range range)
{
    const vkt_event *event = &w->events[seq];
    return event->resource == IMAGE && event->kind == kind &&
           vkt_range_touches(&event->range, &range);
}

/* A band is exact throughout, unless it is folded: then it has the hue of each transition in it. */
static void check_band(const world *w, vkt_resource_range range, const vkt_band *band)
{
    for (uint64_t seq = band->first; seq < band->end; seq++) {
        if (!band->is_folded) {
            vkt_band expected = expected_at(w, range, seq);
            assert_int_equal(band->value, expected.value);
            assert_int_equal(band->bits, expected.bits);
        } else if (touches(w, seq, VKT_EVENT_TRANSITION, range)) {
            assert_true(band->bits & 1u << vkt_hue_of_layout(w->events[seq].layout));
        }
    }
}

static void bands_agree_with_the_model_at_any_zoom(void **state)
{
    world *w = *state;
    for (uint64_t round = 0, seed = 2; round < 200; round++) {
        vkt_resource_range range = random_range(&seed);
        uint64_t length = 1 + random_below(&seed, MIN(16u << round % 11, w->last_seq));
        uint64_t first = 1 + random_below(&seed, w->last_seq - length + 1);
        vkt_lane_view view = {first, first + length, (double)length / COLUMNS};
        const vkt_band_list *bands = vkt_lane_bands(lane_of(w, range), VKT_FIELD_LAYOUT, view);
        assert_in_range(bands->count, 1, 2 * COLUMNS + 3);
        VKT_EACH (band, *bands) {
            assert_int_equal(band->first, first);
            assert_false(band->is_folded && view.grain <= 1);
            check_band(w, range, band);
            first = band->end;
        }
        assert_int_equal(first, view.end);
    }
    assert_int_equal(w->document->error.status, VKT_OK);
}

static void finds_the_nearest_event_each_way(void **state)
{
    world *w = *state;
    for (uint64_t round = 0, seed = 3; round < 400; round++) {
        vkt_resource_range range = random_range(&seed);
        uint64_t from = 1 + random_below(&seed, w->last_seq), expected = from;
        bool backwards = round % 2;
        while (expected && !touches(w, expected, VKT_EVENT_READ, range))
            expected = backwards ? expected - 1 : (expected + 1) % (w->last_seq + 1);
        assert_int_equal(vkt_lane_find(lane_of(w, range), VKT_DOES_READ, from, backwards),
                         expected);
    }
}

static void reading_gets_further_in_each_turn_however_short(void **state)
{
    world *w = *state;
    vkt_document *fresh = vkt_document_open(w->document->path, NULL, &(vkt_error){0});
    const vkt_listed_resource *image = vkt_document_resource(fresh, IMAGE);
    vkt_resource_range range = vkt_listed_resource_range(image);
    vkt_lane *lane = NULL;
    int turns = 0;
    for (; !lane && turns < 100; turns++) {
        vkt_lanes_allow(fresh->lanes, -1);
        lane = vkt_lanes_get(fresh->lanes, image, range);
        assert_int_equal(vkt_lanes_are_behind(fresh->lanes), !lane);
    }
    assert_in_range(turns, 3, 99);
    assert_int_equal(vkt_lane_value(lane, VKT_FIELD_LAYOUT, w->last_seq).bits,
                     expected_at(w, range, w->last_seq).bits);
    vkt_document_close(fresh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bands_agree_with_the_model_at_any_zoom),
        cmocka_unit_test(finds_the_nearest_event_each_way),
        cmocka_unit_test(reading_gets_further_in_each_turn_however_short),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
