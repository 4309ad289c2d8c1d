/* Opening databases that are not what they should be. */
#include "analyze/database.h"
#include "analyze/db/store.h"
#include "tests/unit/analyze/files.h"
#include "tests/unit/unit.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const char *write_database(void **state)
{
    const char *path = ((files *)*state)->database;
    vkt_error error = {0};
    vkt_store *store = vkt_store_open(path, &error);
    assert_non_null(store);
    VKT_INSERT(store, "info", vkt_cell_text("program"), vkt_cell_text("game"));
    assert_true(vkt_store_commit(store));
    return path;
}

static const char *write_edited(void **state, const char *sql)
{
    const char *path = write_database(state);
    sqlite3 *editor;
    assert_int_equal(sqlite3_open(path, &editor), SQLITE_OK);
    assert_int_equal(sqlite3_exec(editor, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(editor);
    return path;
}

static void assert_refused(const char *path, const char *reason)
{
    vkt_error error = {0};
    assert_null(vkt_db_open(path, &error));
    assert_int_equal(error.status, VKT_BAD_INPUT);
    if (!strstr(error.message, reason) || !strstr(error.message, path))
        fail_msg("%s", error.message);
}

static void refuses_what_is_no_database(void **state)
{
    const files *f = *state;
    assert_refused(f->database, "No such file");
    assert_refused(f->folder, "not a vktrail database");
    close(creat(f->database, 0600));
    assert_refused(f->database, "not a vktrail database");
}

static void refuses_foreign_and_newer_files(void **state)
{
    assert_refused(write_edited(state, "PRAGMA application_id = 7"), "not a vktrail database");
    assert_refused(write_edited(state, "PRAGMA user_version = 3"), "version 3");
}

static void refuses_tables_that_would_run_something(void **state)
{
    static const char *const edits[] = {
        "DROP TABLE numbers; CREATE VIEW numbers AS SELECT random() AS n",
        "DROP TABLE seal; CREATE VIRTUAL TABLE seal USING fts4(value)",
        "DROP TABLE kinds; CREATE TABLE kinds (id INTEGER PRIMARY KEY, name TEXT AS (hex(id)))",
        "DROP TABLE heaps",
    };
    for (size_t i = 0; i < VKT_COUNT(edits); i++)
        assert_refused(write_edited(state, edits[i]), "missing or changed");
}

static void uses_its_own_views_and_allows_additions(void **state)
{
    vkt_error error = {0};
    vkt_db *db = vkt_db_open(write_edited(state, "DROP VIEW findings;"
                                                 "CREATE VIEW findings AS SELECT 'planted';"
                                                 "CREATE VIEW added AS SELECT 1;"
                                                 "CREATE INDEX mine ON frames (errors)"),
                             &error);
    assert_string_equal(error.message, "");
    assert_string_equal(vkt_db_get_info(db)->program, "game");
    sqlite3_stmt *query = vkt_db_prepare(db, "SELECT * FROM findings", &error);
    assert_false(vkt_db_step(db, query, &error));
    assert_int_equal(sqlite3_column_count(query), 9);
    sqlite3_finalize(query);
    assert_null(vkt_db_prepare(db, "SELECT * FROM added", &error));
    vkt_db_close(db);
}

/* Only a change to the seal itself or to SQLite's counters passes, and they hold no data. */
static void notices_a_changed_byte(void **state)
{
    const char *path = write_database(state);
    int file = open(path, O_RDWR);
    off_t size = lseek(file, 0, SEEK_END);
    uint64_t seed = 1;
    for (off_t round = 0; round < 400; round++) {
        off_t at = round < 100 ? round : (off_t)random_below(&seed, (uint64_t)size);
        uint8_t byte;
        assert_int_equal(pread(file, &byte, 1, at), 1);
        assert_int_equal(pwrite(file, &(uint8_t){byte ^ 1u << round % 8}, 1, at), 1);
        bool is_harmless =
            (at >= 24 && at < 28) || (at >= 40 && at < 44) || (at >= 8176 && at < 8184);
        if (!is_harmless)
            assert_refused(path, "");
        assert_int_equal(pwrite(file, &byte, 1, at), 1);
    }
    for (size -= 1000; size > 0; size -= 7001) {
        assert_int_equal(ftruncate(file, size), 0);
        assert_refused(path, "");
    }
    close(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FILES_TEST(refuses_what_is_no_database),
        FILES_TEST(refuses_foreign_and_newer_files),
        FILES_TEST(refuses_tables_that_would_run_something),
        FILES_TEST(uses_its_own_views_and_allows_additions),
        FILES_TEST(notices_a_changed_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
