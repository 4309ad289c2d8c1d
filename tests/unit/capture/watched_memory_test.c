#include "capture/memory/watched_memory.h"

#include "base/memory.h"
#include "capture/memory/compare.h"
#include "capture/memory/dirty_pages.h"
#include "tests/unit/unit.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SIZE = 40 * VKT_PAGE + 100,
    MAPPED = SIZE + VKT_PAGE,
};

/* A mapping, and what a replay of the reported runs would hold. */
typedef struct fixture {
    vkt_watched_memory watched;
    vkt_run_sink sink;
    uint8_t *pages, *mapping, *live;
    uint8_t replayed[SIZE];
    size_t reported, runs;
} fixture;

static void apply(void *context, size_t offset, const uint8_t *bytes, size_t size)
{
    fixture *f = context;
    assert_true(size && offset + size <= SIZE);
    memcpy(f->replayed + offset, bytes, size);
    f->reported += size;
    f->runs++;
}

static fixture *open_fixture(size_t skew, vkt_dirty_pages_mode mode, bool is_uncached,
                             bool has_shadow)
{
    fixture *f = VKT_NEW(fixture);
    f->pages = mmap(NULL, MAPPED, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    f->mapping = f->pages + skew;
    f->sink = (vkt_run_sink){apply, f};
    assert_true(vkt_watched_memory_init(
        &f->watched,
        &(vkt_watched_memory_params){f->mapping, SIZE, is_uncached, has_shadow, mode}));
    f->live = f->watched.live;
    return f;
}

static void close_fixture(fixture *f)
{
    vkt_watched_memory_release(&f->watched);
    munmap(f->pages, MAPPED);
    free(f);
}

/* Returns how many bytes were reported. */
static size_t scan(fixture *f, size_t begin, size_t end, vkt_grain grain)
{
    f->reported = f->runs = 0;
    vkt_watched_memory_scan(&f->watched, begin, end, grain, &f->sink);
    assert_memory_equal(f->replayed + begin, f->live + begin, end - begin);
    assert_memory_equal(f->mapping + begin, f->live + begin, end - begin);
    return f->reported;
}

static void vector_and_portable_comparisons_agree(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        uint8_t a[640] = {0}, b[640] = {0}, fetched[640];
        uint64_t masks[10], portable[10], expected[10] = {0};
        size_t start = random_below(&seed, 64), size = random_below(&seed, 576);
        bool differs = size && round % 4;
        for (int i = 0; differs && i < 3; i++) {
            size_t at = random_below(&seed, size);
            a[start + at] = 1;
            expected[at / 64] |= UINT64_C(1) << at % 64;
        }
        assert_int_equal(vkt_compare(a + start, b, size, masks), differs);
        assert_int_equal(vkt_compare_portably(a + start, b, size, portable), differs);
        assert_memory_equal(masks, expected, (size + 63) / 64 * 8);
        assert_memory_equal(portable, expected, (size + 63) / 64 * 8);
        vkt_fetch_uncached(fetched, a + start, size);
        assert_memory_equal(fetched, a + start, size);
    }
}

static void every_write_is_reported_once(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int setup = 0; setup < 24; setup++) {
        fixture *f = open_fixture(setup % 2 ? 192 : 0, setup / 2 % 3, setup / 6 % 2, setup >= 12);
        for (int round = 0; round < 150; round++) {
            for (uint64_t writes = random_below(&seed, 4); writes > 0; writes--) {
                size_t at = random_below(&seed, SIZE);
                size_t size = 1 + random_below(&seed, round % 8 ? 40 : 9000);
                memset(f->live + at, (int)random_below(&seed, 3), VKT_MIN(size, SIZE - at));
            }
            size_t begin = round % 3 ? random_below(&seed, SIZE) : 0;
            size_t end = round % 3 ? begin + random_below(&seed, SIZE - begin + 1) : SIZE;
            if (round % 16 == 5)
                vkt_watched_memory_take(&f->watched, begin, end, &f->sink);
            assert_int_equal(vkt_watched_memory_differs(&f->watched, begin, end),
                             memcmp(f->replayed + begin, f->live + begin, end - begin) != 0);
            scan(f, begin, end, (vkt_grain)random_below(&seed, 4));
            assert_int_equal(scan(f, begin, end, VKT_GRAIN_RUNS), 0);
        }
        close_fixture(f);
    }
}

static void each_grain_reports_its_own_extent(void **state)
{
    (void)state;
    static const size_t changed[] = {1001, 1010, 9000};
    static const struct {
        vkt_grain grain;
        size_t runs, bytes;
    } rows[] = {{VKT_GRAIN_RUNS, 2, 11},
                {VKT_GRAIN_WORDS, 3, 12},
                {VKT_GRAIN_BYTES, 3, 3},
                {VKT_GRAIN_HULL, 1, 8000}};
    fixture *f = open_fixture(64, VKT_DIRTY_PAGES_OFF, false, true);
    for (size_t row = 0; row < VKT_COUNT(rows); row++) {
        for (size_t i = 0; i < VKT_COUNT(changed); i++)
            f->live[changed[i]]++;
        assert_int_equal(scan(f, 0, SIZE, rows[row].grain), rows[row].bytes);
        assert_int_equal(f->runs, rows[row].runs);
    }
    close_fixture(f);
}

static void what_is_taken_in_silence_is_never_reported(void **state)
{
    (void)state;
    fixture *f = open_fixture(0, VKT_DIRTY_PAGES_OFF, false, false);
    memset(f->live + 10, 7, 100);
    vkt_watched_memory_take(&f->watched, 10, 110, NULL);
    memset(f->replayed + 10, 7, 100);
    assert_int_equal(scan(f, 0, SIZE, VKT_GRAIN_WORDS), 0);
    memset(f->live + 20, 0, 8);
    assert_int_equal(scan(f, 0, SIZE, VKT_GRAIN_WORDS), 8);
    close_fixture(f);
}

/* Host and device each own some units, of a word or of a byte, and write them in any order. */
static void neither_sides_bytes_are_taken_for_the_others(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (size_t unit = 1; unit <= 4; unit += 3) {
        vkt_grain grain = unit == 1 ? VKT_GRAIN_BYTES : VKT_GRAIN_WORDS;
        fixture *f = open_fixture(0, VKT_DIRTY_PAGES_AUTO, unit == 1, true);
        uint8_t *hosts = vkt_alloc(SIZE, 1), *both = vkt_alloc(SIZE, 1);
        for (int round = 0; round < 600; round++) {
            size_t begin = random_below(&seed, SIZE / 4) * 4;
            size_t size = 4 * random_below(&seed, 2000), end = VKT_MIN(begin + size, (size_t)SIZE);
            uint64_t step = random_below(&seed, 4);
            for (size_t at = begin; step < 2 && at < end; at++) {
                if (at / unit % 3 == 0 && step == 0)
                    f->mapping[at] = both[at] = (uint8_t)random_below(&seed, 3);
                else if (at / unit % 3 != 0 && step == 1)
                    f->live[at] = both[at] = hosts[at] = (uint8_t)random_below(&seed, 3);
            }
            if (step == 2)
                vkt_watched_memory_scan(&f->watched, begin, end, grain, &f->sink);
            else if (step == 3)
                vkt_watched_memory_pull(&f->watched, begin, end, grain);
        }
        vkt_watched_memory_pull(&f->watched, 0, SIZE, grain);
        vkt_watched_memory_scan(&f->watched, 0, SIZE, grain, &f->sink);
        assert_memory_equal(f->replayed, hosts, SIZE);
        assert_memory_equal(f->live, both, SIZE);
        assert_memory_equal(f->mapping, both, SIZE);
        free(hosts);
        free(both);
        close_fixture(f);
    }
}

static void a_placed_range_keeps_its_bytes_and_is_scanned(void **state)
{
    (void)state;
    static const size_t ranges[][2] = {{0, SIZE}, {3 * VKT_PAGE, 30 * VKT_PAGE}};
    fixture *f = open_fixture(0, VKT_DIRTY_PAGES_ON, false, true);
    uint8_t *place = mmap(NULL, MAPPED, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (size_t i = 0; i < VKT_COUNT(ranges); i++) {
        size_t begin = ranges[i][0], before = 4 * VKT_PAGE, during = 9 * VKT_PAGE;
        f->live[before] = f->live[5] = (uint8_t)(1 + i);
        assert_true(vkt_watched_memory_place(&f->watched, begin, ranges[i][1], place));
        assert_int_equal(place[before - begin], 1 + i);
        for (uint8_t value = 10; value < 13; value++) {
            place[during - begin] = value;
            vkt_watched_memory_scan(&f->watched, 0, SIZE, VKT_GRAIN_RUNS, &f->sink);
            assert_int_equal(f->mapping[during], value);
        }
        place[during - begin] = 20;
        assert_true(vkt_watched_memory_unplace(&f->watched, true));
        assert_int_equal(scan(f, 0, SIZE, VKT_GRAIN_RUNS), 1);
    }
    munmap(place, MAPPED);
    close_fixture(f);
}

static bool kernel_finds_written_pages(void)
{
    uint8_t *page =
        mmap(NULL, VKT_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    bool works = vkt_dirty_pages_watch(page, page + VKT_PAGE);
    munmap(page, VKT_PAGE);
    return works;
}

static void cold_pages_are_sealed_and_hot_ones_are_not(void **state)
{
    (void)state;
    fixture *f = open_fixture(0, VKT_DIRTY_PAGES_AUTO, false, true);
    for (int round = 0; round < 8; round++) {
        f->live[5 * VKT_PAGE]++;
        assert_int_equal(scan(f, 0, SIZE, VKT_GRAIN_RUNS), 1);
    }
    assert_int_equal(f->watched.sealed_count,
                     kernel_finds_written_pages() ? SIZE / VKT_PAGE - 1 : 0);

    /* The kernel itself writes to a sealed page. */
    int fd = open("/proc/self/stat", O_RDONLY);
    assert_int_equal(read(fd, f->live + 9 * VKT_PAGE, 4), 4);
    close(fd);
    assert_int_equal(scan(f, 0, SIZE, VKT_GRAIN_RUNS), 4);
    close_fixture(f);
}

static _Atomic bool has_written;

static void *keep_writing(void *live)
{
    uint64_t seed = 3;
    for (int i = 0; i < 100000; i++)
        ((volatile uint8_t *)live)[random_below(&seed, SIZE)] = (uint8_t)i;
    has_written = true;
    return NULL;
}

static void writes_during_a_scan_are_found_by_the_next(void **state)
{
    (void)state;
    fixture *f = open_fixture(64, VKT_DIRTY_PAGES_ON, false, true);
    pthread_t writer;
    pthread_create(&writer, NULL, keep_writing, f->live);
    while (!has_written)
        vkt_watched_memory_scan(&f->watched, 0, SIZE, VKT_GRAIN_RUNS, &f->sink);
    pthread_join(writer, NULL);
    scan(f, 0, SIZE, VKT_GRAIN_RUNS);
    close_fixture(f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vector_and_portable_comparisons_agree),
        cmocka_unit_test(every_write_is_reported_once),
        cmocka_unit_test(each_grain_reports_its_own_extent),
        cmocka_unit_test(what_is_taken_in_silence_is_never_reported),
        cmocka_unit_test(neither_sides_bytes_are_taken_for_the_others),
        cmocka_unit_test(a_placed_range_keeps_its_bytes_and_is_scanned),
        cmocka_unit_test(cold_pages_are_sealed_and_hot_ones_are_not),
        cmocka_unit_test(writes_during_a_scan_are_found_by_the_next),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
