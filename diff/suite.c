#include "diff/suite.h"

#include "analyze/database.h"
#include "base/folder.h"
#include "base/output.h"
#include "diff/job.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

struct vkt_diff_suite {
    vkt_diff_suite_params params;
    vkt_diff_entries entries;
    vkt_report report;
    vkt_arena arena;

    /* While it runs. */
    vkt_report_case *results;
    const char *scratch;
    atomic_size_t next;
};

static char *without_ending(vkt_arena *arena, const char *path)
{
    char *stem = vkt_arena_strdup(arena, path), *dot = strrchr(stem, '.');
    if (dot && dot != stem && dot[-1] != '/' && !strchr(dot, '/'))
        *dot = '\0';
    return stem;
}

static vkt_diff_input input_at(vkt_diff_suite *suite, const char *path)
{
    if (vkt_is_folder(path))
        return (vkt_diff_input){.pictures = path};
    if (!vkt_db_sniff(path))
        return (vkt_diff_input){.trace = path};
    const char *beside = without_ending(&suite->arena, path);
    return (vkt_diff_input){.database = path, .pictures = vkt_is_folder(beside) ? beside : NULL};
}

static bool find_entries(vkt_diff_suite *suite, vkt_error *error)
{
    const char *const *paths = suite->params.paths;
    int folders = vkt_is_folder(paths[0]) + vkt_is_folder(paths[1]);
    suite->report.is_of_folders = folders == 2;
    if (suite->report.is_of_folders)
        return vkt_diff_find_entries(&suite->entries, paths, suite->params.pixels, &suite->arena,
                                     error);
    if (folders && !suite->params.pixels)
        return vkt_fail(error, VKT_BAD_INPUT,
                        "%s is a folder and %s is not; to compare a trace with reference pictures, "
                        "add --pixels",
                        paths[vkt_is_folder(paths[1])], paths[!vkt_is_folder(paths[1])]);
    const char *named = paths[!vkt_is_folder(paths[1])], *slash = strrchr(named, '/');
    VKT_PUSH(suite->entries,
             (vkt_diff_entry){without_ending(&suite->arena, slash ? slash + 1 : named),
                              {input_at(suite, paths[0]), input_at(suite, paths[1])}});
    return true;
}

vkt_diff_suite *vkt_diff_suite_create(const vkt_diff_suite_params *params, vkt_error *error)
{
    vkt_diff_suite *suite = VKT_NEW(vkt_diff_suite);
    suite->params = *params;
    if (find_entries(suite, error))
        return suite;
    vkt_diff_suite_destroy(suite);
    return NULL;
}

void vkt_diff_suite_destroy(vkt_diff_suite *suite)
{
    if (!suite)
        return;
    for (size_t i = 0; i < suite->report.count; i++)
        vkt_diff_free(&suite->results[i].diff);
    free(suite->results);
    VKT_ARRAY_FREE(suite->entries);
    vkt_arena_free(&suite->arena);
    free(suite);
}

bool vkt_diff_suite_is_of_folders(const vkt_diff_suite *suite)
{
    return suite->report.is_of_folders;
}

void vkt_diff_suite_protect_inputs(const vkt_diff_suite *suite)
{
    VKT_EACH (entry, suite->entries)
        for (int side = 0; side < VKT_SIDES; side++) {
            vkt_output_protect(entry->inputs[side].trace);
            vkt_output_protect(entry->inputs[side].database);
        }
}

/* Cases are dealt out in order of name. */
void vkt_diff_suite_keep_shard(vkt_diff_suite *suite, uint64_t index, uint64_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < suite->entries.count; i++)
        if (i % count == index - 1)
            suite->entries.items[kept++] = suite->entries.items[i];
    suite->entries.count = kept;
}

static void run_entry(const vkt_diff_suite *suite, size_t index)
{
    const vkt_diff_entry *entry = &suite->entries.items[index];
    char *scratch = vkt_sprintf("%s/%zu", suite->scratch, index);
    char *images = vkt_sprintf("%s/%s", suite->params.images, entry->name);
    vkt_diff_job job = {
        .params = &suite->params,
        .result = &suite->results[index],
        .scratch = scratch,
        .images = suite->report.is_of_folders ? images : suite->params.images,
        .is_isolated = suite->report.is_of_folders,
    };
    job.result->name = entry->name;
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_diff_input *input = &entry->inputs[side];
        job.inputs[side] = *input;
        job.result->inputs[side] = input->trace      ? input->trace
                                   : input->database ? input->database
                                                     : input->pictures;
    }
    if (vkt_folder_make(scratch, &job.result->error))
        vkt_diff_job_run(&job);
    vkt_folder_remove(scratch);
    free(scratch);
    free(images);
}

static void *work(void *context)
{
    vkt_diff_suite *suite = context;
    for (size_t index; (index = atomic_fetch_add(&suite->next, 1)) < suite->entries.count;)
        run_entry(suite, index);
    return NULL;
}

const vkt_report *vkt_diff_suite_run(vkt_diff_suite *suite, vkt_error *error)
{
    vkt_temporary_folder scratch;
    if (!vkt_temporary_folder_open(&scratch, error))
        return NULL;
    suite->scratch = scratch.path;
    suite->report.cases = suite->results =
        vkt_alloc(suite->entries.count + 1, sizeof *suite->results);
    suite->report.count = suite->entries.count;
    VKT_ARRAY(pthread_t) threads = {0};
    pthread_t started;
    while (threads.count + 1 < VKT_MIN(suite->params.threads, suite->entries.count) &&
           pthread_create(&started, NULL, work, suite) == 0)
        VKT_PUSH(threads, started);
    work(suite);
    VKT_EACH (thread, threads)
        pthread_join(*thread, NULL);
    VKT_ARRAY_FREE(threads);
    suite->scratch = NULL;
    vkt_temporary_folder_close(&scratch);
    const vkt_error *failure = &suite->results->error;
    if (suite->report.is_of_folders || !failure->status)
        return &suite->report;
    vkt_fail(error, failure->status, "%s", failure->message);
    return NULL;
}
