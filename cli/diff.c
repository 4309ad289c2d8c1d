#include "analyze/database.h"
#include "base/folder.h"
#include "base/output.h"
#include "cli/command.h"
#include "cli/diff_case.h"
#include "cli/terminal.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MOST_JOBS = 256
};

typedef struct diff_run {
    const vkt_arguments *arguments;
    vkt_error *error;
    vkt_diff_config config;
    vkt_diff_job template; /* what all jobs share */
    bool is_of_folders;
    uint64_t threads;
    vkt_diff_entries entries;
    vkt_report_case *results;
    atomic_size_t next;
    vkt_arena arena;
} diff_run;

static const struct {
    const char *name;
    void (*write)(FILE *stream, const vkt_report *report);
} formats[] = {
    {"text", vkt_report_write_text},   {"json", vkt_report_write_json},
    {"junit", vkt_report_write_junit}, {"markdown", vkt_report_write_markdown},
    {"html", vkt_report_write_html},
};

static char *without_ending(vkt_arena *arena, const char *path)
{
    char *stem = vkt_arena_strdup(arena, path), *dot = strrchr(stem, '.');
    if (dot && dot != stem && dot[-1] != '/' && !strchr(dot, '/'))
        *dot = '\0';
    return stem;
}

static bool read_pixel_options(diff_run *self)
{
    static const char *const options[] = {"device", "images", "pixel-tolerance", "pixel-share",
                                          "pixel-frames"};
    vkt_diff_job *job = &self->template;
    job->pixels = vkt_arguments_flag(self->arguments, "pixels");
    for (size_t i = 0; i < VKT_COUNT(options); i++) {
        const char *value = vkt_arguments_text(self->arguments, options[i]);
        if (value && !job->pixels)
            return vkt_fail(self->error, VKT_BAD_INPUT, "--%s needs --pixels", options[i]);
        if (value && strncmp(options[i], "pixel-", strlen("pixel-")) == 0 &&
            !vkt_diff_config_set(&self->config, "command line", options[i], value, self->error))
            return false;
    }
    char *devices = vkt_arena_strdup(&self->arena, vkt_arguments_text(self->arguments, "device"));
    job->devices[VKT_BASELINE] = strsep(&devices, ",");
    job->devices[VKT_CANDIDATE] = devices ? devices : job->devices[VKT_BASELINE];
    if (self->arguments->operand_count == 1 && !devices)
        return vkt_fail(self->error, VKT_BAD_INPUT,
                        "diff takes two inputs, or one trace with --pixels --device A,B");
    job->images = vkt_arguments_text(self->arguments, "images");
    if (!job->images)
        job->images = "vktrail-diff";
    return true;
}

static bool read_options(diff_run *self)
{
    const char *config = vkt_arguments_text(self->arguments, "config");
    self->template.config = &self->config;
    return (!config || vkt_diff_config_load(&self->config, config, self->error)) &&
           vkt_arguments_number(self->arguments, "jobs", 1, MOST_JOBS, &self->threads,
                                self->error) &&
           read_pixel_options(self);
}

static vkt_diff_input input_at(diff_run *self, const char *path)
{
    if (vkt_is_folder(path))
        return (vkt_diff_input){.pictures = path};
    if (!vkt_db_sniff(path))
        return (vkt_diff_input){.trace = path};
    const char *beside = without_ending(&self->arena, path);
    return (vkt_diff_input){.database = path, .pictures = vkt_is_folder(beside) ? beside : NULL};
}

static bool find_entries(diff_run *self)
{
    char **operands = self->arguments->operands;
    char *paths[VKT_SIDES] = {operands[0], operands[1] ? operands[1] : operands[0]};
    int folders = vkt_is_folder(paths[0]) + vkt_is_folder(paths[1]);
    self->is_of_folders = self->template.is_isolated = folders == 2;
    if (self->is_of_folders)
        return vkt_diff_find_entries(&self->entries, paths, self->template.pixels, &self->arena,
                                     self->error);
    if (folders && !self->template.pixels)
        return vkt_fail(self->error, VKT_BAD_INPUT,
                        "%s is a folder and %s is not; to compare a trace with reference pictures, "
                        "add --pixels",
                        paths[vkt_is_folder(paths[1])], paths[!vkt_is_folder(paths[1])]);
    const char *named = paths[!vkt_is_folder(paths[1])], *slash = strrchr(named, '/');
    VKT_PUSH(self->entries,
             (vkt_diff_entry){without_ending(&self->arena, slash ? slash + 1 : named),
                              {input_at(self, paths[0]), input_at(self, paths[1])}});
    return true;
}

/* Cases are dealt out in order of name, so that N runs of one command cover each exactly once. */
static bool keep_shard(diff_run *self)
{
    const char *text = vkt_arguments_text(self->arguments, "shard");
    if (!text)
        return true;
    char *end;
    uint64_t index = strtoull(text, &end, 10);
    uint64_t count = *end == '/' ? strtoull(end + 1, &end, 10) : 0;
    if (*end || text[strspn(text, "0123456789/")] || index < 1 || index > count)
        return vkt_fail(self->error, VKT_BAD_INPUT,
                        "--shard takes I/N, with I from 1 to N, not '%s'", text);
    if (!self->is_of_folders)
        return vkt_fail(self->error, VKT_BAD_INPUT, "--shard needs two folders");
    size_t kept = 0;
    for (size_t i = 0; i < self->entries.count; i++)
        if (i % count == index - 1)
            self->entries.items[kept++] = self->entries.items[i];
    self->entries.count = kept;
    return true;
}

static void run_entry(diff_run *self, size_t index)
{
    const vkt_diff_entry *entry = &self->entries.items[index];
    vkt_diff_job job = self->template;
    job.result = &self->results[index];
    job.result->name = entry->name;
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_diff_input *input = &entry->inputs[side];
        job.inputs[side] = *input;
        job.result->inputs[side] = input->trace      ? input->trace
                                   : input->database ? input->database
                                                     : input->pictures;
    }
    char *scratch = vkt_sprintf("%s/%zu", job.scratch, index);
    char *images = vkt_sprintf("%s/%s", job.images, entry->name);
    job.scratch = scratch;
    job.images = self->is_of_folders ? images : job.images;
    if (vkt_folder_make(scratch, &job.result->error))
        vkt_diff_job_run(&job);
    vkt_folder_remove(scratch);
    free(scratch);
    free(images);
}

static void *work(void *context)
{
    diff_run *self = context;
    for (size_t index; (index = atomic_fetch_add(&self->next, 1)) < self->entries.count;)
        run_entry(self, index);
    return NULL;
}

static bool run_entries(diff_run *self)
{
    vkt_temporary_folder scratch;
    if (!vkt_temporary_folder_open(&scratch, self->error))
        return false;
    self->template.scratch = scratch.path;
    self->results = vkt_alloc(self->entries.count + 1, sizeof *self->results);
    pthread_t helpers[MOST_JOBS];
    size_t started = 0;
    while (started + 1 < VKT_MIN(self->threads, self->entries.count) &&
           pthread_create(&helpers[started], NULL, work, self) == 0)
        started++;
    work(self);
    while (started)
        pthread_join(helpers[--started], NULL);
    vkt_temporary_folder_close(&scratch);
    vkt_terminal_erase_progress();
    const vkt_error *failure = &self->results->error;
    return self->is_of_folders || !failure->status ||
           vkt_fail(self->error, failure->status, "%s", failure->message);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static bool open_output(diff_run *self, vkt_output *output)
{
    const char *path = vkt_arguments_text(self->arguments, "output");
    bool is_input = is_same_file(path, vkt_arguments_text(self->arguments, "config"));
    VKT_EACH (entry, self->entries)
        for (int side = 0; side < VKT_SIDES; side++)
            is_input |= is_same_file(path, entry->inputs[side].trace) ||
                        is_same_file(path, entry->inputs[side].database);
    if (is_input)
        return vkt_fail(self->error, VKT_BAD_INPUT, "the report would replace the input %s", path);
    return !path || vkt_output_open(output, path, self->error);
}

/* Writes the report in every format, for a CI job that wants several from one comparison. */
static bool write_all_formats(diff_run *self, const char *folder, const vkt_report *report)
{
    static const char *const endings[VKT_COUNT(formats)] = {"txt", "json", "xml", "md", "html"};
    bool written = vkt_folder_make(folder, self->error);
    for (size_t i = 0; i < VKT_COUNT(formats) && written; i++) {
        char *path = vkt_sprintf("%s/report.%s", folder, endings[i]);
        vkt_output output;
        written = vkt_output_open(&output, path, self->error);
        if (written) {
            formats[i].write(output.stream, report);
            written = vkt_output_commit(&output, self->error);
        }
        free(path);
    }
    return written;
}

static vkt_status write_report(diff_run *self, vkt_output *output)
{
    vkt_report report = {self->results, self->entries.count, self->is_of_folders};
    const char *format = vkt_arguments_text(self->arguments, "format");
    const char *folder = vkt_arguments_text(self->arguments, "reports");
    for (size_t i = 0; i < VKT_COUNT(formats); i++)
        if (strcmp(formats[i].name, format ? format : "text") == 0)
            formats[i].write(output->stream ? output->stream : stdout, &report);
    if (output->stream)
        vkt_output_commit(output, self->error);
    if (folder)
        write_all_formats(self, folder, &report);
    return vkt_report_status(&report);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    diff_run self = {arguments, error, vkt_diff_default_config, .threads = 1};
    vkt_output output = {0};
    vkt_status status = VKT_BAD_INPUT;
    if (read_options(&self) && find_entries(&self) && open_output(&self, &output) &&
        keep_shard(&self) && run_entries(&self))
        status = write_report(&self, &output);
    vkt_output_abandon(&output);
    for (size_t i = 0; self.results && i < self.entries.count; i++)
        vkt_diff_free(&self.results[i].diff);
    free(self.results);
    VKT_ARRAY_FREE(self.entries);
    vkt_diff_config_free(&self.config);
    vkt_arena_free(&self.arena);
    return status;
}

const vkt_cli_command vkt_cli_diff = {
    .name = "diff",
    .operands = "BASELINE CANDIDATE",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "Compare two traces, two databases, or two folders of them",
    .description =
        "Reports resources that were added, removed or changed, other layout sequences, more "
        "transitions or barriers in a frame, new alias pairs and ownership transfers, growth in "
        "peak memory, leaks and new findings. Handles, creation order, offsets, driver padding and "
        "the length of a run do not count. Exits 1 where there is a difference.\n\n"
        "With --pixels it also replays both sides, compares their frames, and names the first pass "
        "whose output differs. The baseline may then be a folder of frame-N.png, and one trace can "
        "be compared with itself on two devices.",
    .options =
        (const vkt_option[]){
            {"config", 0, "FILE", "Read thresholds and ignore patterns from this file"},
            {"format", 0, "FORMAT", "The report's format (default: text)",
             "text|json|junit|markdown|html"},
            {"output", 'o', "FILE", "Write the report to this file"},
            {"reports", 0, "DIR", "Also write it in every format, as DIR/report.*"},
            {"jobs", 'j', "N", "Compare this many cases of two folders at once"},
            {"shard", 0, "I/N", "Compare only part I, from 1 to N, of the cases of two folders"},
            {"pixels", 0, NULL, "Replay both sides and compare their frames too"},
            {"device", 0, "A[,B]", "The device to replay on, or one for each side"},
            {"pixel-frames", 0, "LIST", "The frames to compare (default: all that both have)"},
            {"pixel-tolerance", 0, "N", "How far a channel may be off, in 255ths; or R,G,B,A"},
            {"pixel-share", 0, "PERCENT", "How many pixels may be further off, as in 0.5%"},
            {"images", 0, "DIR", "Where difference images go (default: vktrail-diff)"},
            {0},
        },
    .run = run,
};
