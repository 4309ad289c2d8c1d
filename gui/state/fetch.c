#include "gui/state/fetch.h"

#include "base/folder.h"
#include "base/install.h"
#include "format/codec/reflect.h"
#include "model/calls/subresource.h"

#include <gio/gio.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/prctl.h>

#define PIXELS_FILE "pixels.vkpx"

struct vkt_fetch {
    char *folder;
    GSubprocess *child;
    vkt_fetch_done *done; /* NULL once it is cancelled */
    void *context;
};

vkt_fetch_request vkt_fetch_request_at_cursor(const VktSession *session)
{
    vkt_document *document = session->document;
    const vkt_resource_range *range = &session->range;
    vkt_fetch_request request = {
        .image = session->resource->id,
        .call = session->event.call,
        .aspect = range->aspects & -range->aspects,
        .mip = range->mip,
        .layer = session->resource->depth > 1 ? 0 : range->layer,
    };
    uint32_t spelling =
        vkt_command_named(vkt_db_command_name(document->db, session->event.command));
    if (vkt_commands[spelling].flags & VKT_IS_RECORDED) {
        vkt_event_query query = {1, session->seq, .kinds = 1 << VKT_EVENT_SUBMIT, .limit = 1,
                                 .backwards = true};
        vkt_event_list submits = {0};
        vkt_db_events(document->db, &query, &submits, &document->error);
        request.submit = submits.count ? submits.items[0].call : 0;
        VKT_ARRAY_FREE(submits);
    }
    return request;
}

bool vkt_fetch_requests_equal(const vkt_fetch_request *a, const vkt_fetch_request *b)
{
    return a->image == b->image && a->call == b->call && a->submit == b->submit &&
           a->aspect == b->aspect && a->mip == b->mip && a->layer == b->layer;
}

/* Drivers write to standard error too, so the reason is the last line that vktrail wrote. */
static char *find_reason(GBytes *output)
{
    static const char prefix[] = "vktrail: ";
    size_t size = 0;
    const char *bytes = output ? g_bytes_get_data(output, &size) : NULL;
    g_autofree char *text = g_utf8_make_valid(size ? bytes : "", (gssize)size);
    const char *reason = g_strrstr(text, prefix);
    return g_strstrip(g_strdup(reason ? reason + strlen(prefix) : "the replay failed"));
}

static void report(vkt_fetch *fetch, GBytes *output)
{
    g_autofree char *path = g_build_filename(fetch->folder, PIXELS_FILE, NULL);
    vkt_pixels pixels = {0};
    vkt_error error = {0};
    if (!g_subprocess_get_successful(fetch->child)) {
        g_autofree char *reason = find_reason(output);
        fetch->done(fetch->context, NULL, reason);
    } else if (vkt_pixels_load(&pixels, path, &error)) {
        fetch->done(fetch->context, &pixels, NULL);
    } else {
        fetch->done(fetch->context, NULL, error.message);
    }
}

static void on_exit_of_child(GObject *child, GAsyncResult *result, void *context)
{
    vkt_fetch *fetch = context;
    g_autoptr(GBytes) output = NULL;
    g_subprocess_communicate_finish(G_SUBPROCESS(child), result, NULL, &output, NULL);
    if (fetch->done)
        report(fetch, output);
    vkt_folder_remove(fetch->folder);
    g_object_unref(fetch->child);
    g_free(fetch->folder);
    g_free(fetch);
}

static void end_with_parent(void *context G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

static void add_number(GPtrArray *words, const char *option, uint64_t number)
{
    g_ptr_array_add(words, g_strdup(option));
    g_ptr_array_add(words, g_strdup_printf("%" PRIu64, number));
}

static GSubprocess *spawn(const char *trace, const vkt_fetch_request *request, const char *folder,
                          GError **error)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, vkt_install_path("bin/vktrail"));
    g_ptr_array_add(words, g_strdup("replay"));
    g_ptr_array_add(words, g_canonicalize_filename(trace, NULL));
    add_number(words, "--dump-image", request->image);
    add_number(words, "--at-call", request->call);
    if (request->submit)
        add_number(words, "--submit", request->submit);
    add_number(words, "--mip", request->mip);
    add_number(words, "--layer", request->layer);
    g_ptr_array_add(words, g_strconcat("--aspect=", vkt_aspect_name(request->aspect), NULL));
    g_ptr_array_add(words, g_strconcat("--output=", folder, "/" PIXELS_FILE, NULL));
    g_ptr_array_add(words, NULL);

    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDOUT_SILENCE | G_SUBPROCESS_FLAGS_STDERR_PIPE);
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    return g_subprocess_launcher_spawnv(launcher, (const char *const *)words->pdata, error);
}

vkt_fetch *vkt_fetch_start(const char *trace, const vkt_fetch_request *request,
                           vkt_fetch_done *done, void *context)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp("vktrail-view-XXXXXX", &error);
    GSubprocess *child = folder ? spawn(trace, request, folder, &error) : NULL;
    if (!child) {
        vkt_folder_remove(folder);
        done(context, NULL, error->message);
        return NULL;
    }
    vkt_fetch *fetch = g_new(vkt_fetch, 1);
    *fetch = (vkt_fetch){g_steal_pointer(&folder), child, done, context};
    g_subprocess_communicate_async(child, NULL, NULL, on_exit_of_child, fetch);
    return fetch;
}

/* The folder goes now, since the viewer may be about to exit. */
void vkt_fetch_cancel(vkt_fetch *fetch)
{
    fetch->done = NULL;
    g_subprocess_send_signal(fetch->child, SIGTERM);
    vkt_folder_remove(fetch->folder);
}
