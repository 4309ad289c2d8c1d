/* Random events go through runs and patterns, and must come back from every query. */
#include "analyze/database.h"
#include "analyze/db/history.h"
#include "tests/unit/analyze/files.h"
#include "tests/unit/unit.h"

enum {
    FRAMES = 120,
    IMAGES = 4,
    MIPS = 3,
    LAYERS = 5
};

static vkt_event random_event(uint64_t *seed)
{
    vkt_event event = {.kind = VKT_EVENT_TRANSITION + random_below(seed, 3),
                       .resource =
                           random_below(seed, 50) ? 1 + random_below(seed, IMAGES - 1) : IMAGES,
                       .layout = (uint32_t)random_below(seed, 8),
                       .old_layout = VKT_EVENT_NONE,
                       .from_family = VKT_EVENT_NONE,
                       .to_family = VKT_EVENT_NONE,
                       .range = {.aspects = 1,
                                 .mip = (uint32_t)random_below(seed, MIPS),
                                 .layer = (uint32_t)random_below(seed, LAYERS)}};
    event.range.mips = 1 + (uint32_t)random_below(seed, MIPS - event.range.mip);
    event.range.layers = 1 + (uint32_t)random_below(seed, LAYERS - event.range.layer);
    return event;
}

/* Frames are one of three scripts, now and then with a change, and one is very long. */
static void write_frame(vkt_history *history, uint64_t frame, uint64_t *seed,
                        vkt_event_list *events)
{
    uint64_t script = random_below(seed, 3), call = frame * 100000;
    size_t count = frame == 50 ? 5000 : 40 + 30 * script;
    vkt_history_begin_frame(history, frame, call);
    for (size_t i = 0; i < count; i++) {
        vkt_event event = random_event(&script);
        if (random_below(seed, 200) == 0)
            event = random_event(seed);
        /* From here on, the image is stored by a relative id for some frames. */
        if (i == 1 && frame % 10 == 0 && frame / 10 <= IMAGES)
            event = (vkt_event){
                .kind = VKT_EVENT_CREATE, .resource = frame / 10, .layout = VKT_EVENT_NONE};
        call += 1 + random_below(seed, frame % 2 ? 1 : 12);
        event.call = i % 7 == 0 ? i + 1 : call;
        event.frame = frame;
        event.seq = vkt_history_add(history, &event);
        VKT_PUSH(*events, event);
    }
}

static vkt_db *write_history(const char *path, vkt_event_list *events)
{
    vkt_error error = {0};
    vkt_store *store = vkt_store_open(path, &error);
    assert_non_null(store);
    vkt_history *history = vkt_history_create(store);
    uint64_t seed = 7;
    for (uint64_t frame = 1; frame <= FRAMES; frame++)
        write_frame(history, frame, &seed, events);
    vkt_history_finish(history);
    vkt_history_destroy(history);
    assert_true(vkt_store_commit(store));

    sqlite3 *editor;
    assert_int_equal(sqlite3_open(path, &editor), SQLITE_OK);
    assert_int_equal(
        sqlite3_exec(editor,
                     "INSERT INTO descriptions (id, aspects, mips, layers, "
                     "  tracked_layers) VALUES (1, 1, 3, 5, 5);"
                     "INSERT INTO resource_records (id, description_id, created_frame) "
                     "  SELECT n, 1, 10 * n FROM numbers;"
                     "INSERT INTO frames (frame, first_seq, first_call) "
                     "  SELECT frame, min(first_seq), frame * 100000 FROM runs "
                     "  GROUP BY frame",
                     NULL, NULL, NULL),
        SQLITE_OK);
    sqlite3_close(editor);
    vkt_db *db = vkt_db_open(path, &error);
    assert_string_equal(error.message, "");
    return db;
}

static bool is_wanted(const vkt_event_query *query, const vkt_event *event)
{
    return event->seq >= query->first_seq && (!query->last_seq || event->seq <= query->last_seq) &&
           (!query->resource || event->resource == query->resource) &&
           (!query->kinds || query->kinds >> event->kind & 1);
}

static void check_query(vkt_db *db, const vkt_event_query *query, const vkt_event_list *all)
{
    vkt_event_list got = {0};
    assert_true(vkt_db_events(db, query, &got, &(vkt_error){0}));
    size_t count = 0;
    for (size_t i = 0; i < all->count && (!query->limit || count < query->limit); i++) {
        const vkt_event *expected = &all->items[query->backwards ? all->count - 1 - i : i];
        if (!is_wanted(query, expected))
            continue;
        assert_true(count < got.count);
        const vkt_event *event = &got.items[count++];
        assert_int_equal(event->seq, expected->seq);
        assert_int_equal(event->resource, expected->resource);
        assert_int_equal(event->frame, expected->frame);
        assert_int_equal(event->call, expected->call);
        assert_int_equal(event->layout, expected->layout);
        assert_int_equal(event->range.layers, expected->range.layers);
    }
    assert_int_equal(got.count, count);
    VKT_ARRAY_FREE(got);
}

static void queries_give_back_the_events(void **state)
{
    vkt_event_list all = {0};
    vkt_db *db = write_history(((files *)*state)->database, &all);
    check_query(db, &(vkt_event_query){0}, &all);
    uint64_t seed = 3;
    for (int round = 0; round < 200; round++) {
        vkt_event_query query = {.first_seq = random_below(&seed, all.count),
                                 .resource = random_below(&seed, IMAGES + 1),
                                 .kinds = 2 * (uint32_t)random_below(&seed, 8),
                                 .limit = random_below(&seed, 20),
                                 .backwards = round % 2};
        query.last_seq = query.first_seq + 1 + random_below(&seed, 2000);
        check_query(db, &query, &all);
    }
    vkt_db_close(db);
    VKT_ARRAY_FREE(all);
}

static const vkt_event *last_transition(const vkt_event_list *all, uint64_t image, uint64_t seq,
                                        uint32_t mip, uint32_t layer)
{
    static const vkt_event none = {.layout = VKT_EVENT_NONE};
    for (; seq > 0; seq--) {
        const vkt_event *event = &all->items[seq - 1];
        if (event->resource == image && event->kind == VKT_EVENT_TRANSITION &&
            mip - event->range.mip < event->range.mips &&
            layer - event->range.layer < event->range.layers)
            return event;
    }
    return &none;
}

static void state_is_what_the_last_transition_left(void **state)
{
    vkt_event_list all = {0};
    vkt_db *db = write_history(((files *)*state)->database, &all);
    uint64_t seed = 5;
    for (int round = 0; round < 60; round++) {
        uint64_t image = 1 + round % IMAGES, seq = 1000 + random_below(&seed, all.count - 1000);
        vkt_db_state_list states = {0};
        assert_true(vkt_db_state_at(db, image, seq, &states, &(vkt_error){0}));
        uint32_t cell = 0;
        VKT_EACH (part, states) {
            assert_int_equal(part->range.mip * LAYERS + part->range.layer, cell);
            for (uint32_t i = 0; i < part->range.layers; i++, cell++) {
                const vkt_event *last =
                    last_transition(&all, image, seq, cell / LAYERS, cell % LAYERS);
                assert_int_equal(part->layout, last->layout);
                assert_int_equal(part->layout_seq, last->seq);
            }
        }
        assert_int_equal(cell, MIPS * LAYERS);
        VKT_ARRAY_FREE(states);
    }
    vkt_db_close(db);
    VKT_ARRAY_FREE(all);
}

static void a_call_leads_to_its_event(void **state)
{
    vkt_event_list all = {0};
    vkt_db *db = write_history(((files *)*state)->database, &all);
    for (size_t i = 1; i < all.count; i += 211) {
        uint64_t seq = 0;
        assert_true(vkt_db_seq_of_call(db, all.items[i].call, &seq, &(vkt_error){0}));
        assert_int_equal(seq, all.items[i].call > 100000 ? i + 1 : 0);
    }
    vkt_db_close(db);
    VKT_ARRAY_FREE(all);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FILES_TEST(queries_give_back_the_events),
        FILES_TEST(state_is_what_the_last_transition_left),
        FILES_TEST(a_call_leads_to_its_event),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
