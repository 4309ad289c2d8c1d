#include "gui/state/loader.h"

#include "analyze/analyze.h"

#include <unistd.h>

static bool report(void *context, const char *stage, double fraction)
{
    vkt_load *load = context;
    g_mutex_lock(&load->lock);
    if (g_strcmp0(stage, load->stage))
        load->stage = g_intern_string(stage);
    load->fraction = fraction;
    bool goes_on = !load->is_cancelled;
    g_mutex_unlock(&load->lock);
    return goes_on;
}

const char *vkt_load_progress(vkt_load *load, double *fraction)
{
    g_mutex_lock(&load->lock);
    *fraction = load->fraction;
    const char *stage = load->stage;
    g_mutex_unlock(&load->lock);
    return stage;
}

static char *path_in_cache(const char *trace, const char *ending)
{
    g_autofree char *absolute = g_canonicalize_filename(trace, NULL);
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, absolute, -1);
    g_autofree char *cache = g_build_filename(g_get_user_cache_dir(), "vktrail", NULL);
    g_mkdir_with_parents(cache, 0700);
    return vkt_sprintf("%s/%.32s%s", cache, hash, ending);
}

/* A database that is there already may be another build's baseline, so it is never replaced. The
 * analysis then goes to the user's cache, as it does for a folder that cannot be written. */
static char *choose_database(const char *trace, bool *is_current)
{
    char *beside = vkt_analyze_default_path(trace);
    g_autofree char *folder = g_path_get_dirname(beside);
    *is_current = vkt_analyze_is_current(trace, beside);
    if (*is_current || (!g_file_test(beside, G_FILE_TEST_EXISTS) && access(folder, W_OK) == 0))
        return beside;
    free(beside);
    char *cached = path_in_cache(trace, ".db");
    *is_current = vkt_analyze_is_current(trace, cached);
    return cached;
}

static vkt_document *open_file(vkt_load *load, const char *path)
{
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        vkt_fail(&load->error, VKT_BAD_INPUT, "%s is not a file", path);
        return NULL;
    }
    if (vkt_db_sniff(path))
        return vkt_document_open(path, NULL, &load->error);

    bool is_current = false;
    char *database = load->detailed_frame ? path_in_cache(path, "-detail.db")
                                          : choose_database(path, &is_current);
    vkt_frame_list frames = {
        .items = &(vkt_frame_range){load->detailed_frame, load->detailed_frame}, .count = 1};
    vkt_analyze_params params = {.trace = path,
                                 .database = database,
                                 .progress = {report, load},
                                 .detailed_frames = &frames};
    vkt_document *document = NULL;
    if (is_current || vkt_analyze(&params, &load->error))
        document = vkt_document_open(database, path, &load->error);
    free(database);
    return document;
}

static void *work(void *context)
{
    vkt_load *load = context;
    vkt_document **documents = load->documents;
    documents[0] = open_file(load, load->paths[0]);
    if (documents[0] && load->paths[1])
        documents[1] = open_file(load, load->paths[1]);
    if (documents[1]) {
        vkt_diff_params params = {{documents[0]->database_path, documents[1]->database_path},
                                  .progress = {report, load}};
        vkt_diff_databases(&load->diff, &params, &load->error);
    }
    g_source_attach(load->completion, NULL);
    return NULL;
}

static gboolean on_completion(void *context)
{
    vkt_load *load = context;
    load->done(load, load->context);
    return G_SOURCE_REMOVE;
}

static vkt_load *start(const char *first, const char *second, uint64_t detailed_frame,
                       void (*done)(vkt_load *load, void *context), void *context)
{
    vkt_load *load = g_new(vkt_load, 1);
    *load = (vkt_load){
        .paths = {g_strdup(first), g_strdup(second)},
        .detailed_frame = detailed_frame,
        .done = done,
        .context = context,
        .completion = g_idle_source_new(),
        .stage = "opening",
    };
    g_mutex_init(&load->lock);
    g_source_set_priority(load->completion, G_PRIORITY_DEFAULT);
    g_source_set_callback(load->completion, on_completion, load, NULL);
    load->thread = g_thread_new("load", work, load);
    return load;
}

vkt_load *vkt_load_start(const char *first, const char *second,
                         void (*done)(vkt_load *load, void *context), void *context)
{
    return start(first, second, 0, done, context);
}

vkt_load *vkt_load_detail(const char *trace, uint64_t frame,
                          void (*done)(vkt_load *load, void *context), void *context)
{
    return start(trace, NULL, frame, done, context);
}

void vkt_load_free(vkt_load *load)
{
    g_mutex_lock(&load->lock);
    load->is_cancelled = true;
    g_mutex_unlock(&load->lock);
    g_thread_join(load->thread);
    g_source_destroy(load->completion);
    g_source_unref(load->completion);
    g_mutex_clear(&load->lock);
    vkt_diff_free(&load->diff);
    for (int side = 0; side < 2; side++) {
        vkt_document_close(load->documents[side]);
        g_free(load->paths[side]);
    }
    g_free(load);
}
