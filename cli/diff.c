#include "base/folder.h"
#include "base/output.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"
#include "diff/suite.h"

#include <string.h>

enum {
    MOST_JOBS = 256
};

typedef struct diff_run {
    const vkt_arguments *arguments;
    vkt_error *error;
    vkt_diff_config config;
    vkt_diff_suite_params params;
    vkt_diff_suite *suite;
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

static bool read_pixel_options(diff_run *self)
{
    static const char *const options[] = {"device", "images", "pixel-tolerance", "pixel-share",
                                          "pixel-frames"};
    vkt_diff_suite_params *params = &self->params;
    params->pixels = vkt_arguments_flag(self->arguments, "pixels");
    for (size_t i = 0; i < VKT_COUNT(options); i++) {
        const char *value = vkt_arguments_text(self->arguments, options[i]);
        if (value && !params->pixels)
            return vkt_fail(self->error, VKT_BAD_INPUT, "--%s needs --pixels", options[i]);
        if (value && strncmp(options[i], "pixel-", strlen("pixel-")) == 0 &&
            !vkt_diff_config_set(&self->config, "command line", options[i], value, self->error))
            return false;
    }
    char *devices = vkt_arena_strdup(&self->arena, vkt_arguments_text(self->arguments, "device"));
    params->devices[VKT_BASELINE] = strsep(&devices, ",");
    params->devices[VKT_CANDIDATE] = devices ? devices : params->devices[VKT_BASELINE];
    if (self->arguments->operand_count == 1 && !devices)
        return vkt_fail(self->error, VKT_BAD_INPUT,
                        "diff takes two inputs, or one trace with --pixels --device A,B");
    params->images = vkt_arguments_text(self->arguments, "images");
    if (!params->images)
        params->images = "vktrail-diff";
    return true;
}

/* Gives the usual warning for an incomplete trace, and refuses a damaged one. */
static bool check_trace(const char *path, vkt_error *error)
{
    vkt_trace_close(vkt_cli_open_trace(path, error));
    return !error->status;
}

static bool read_options(diff_run *self)
{
    const char *config = vkt_arguments_text(self->arguments, "config");
    char **operands = self->arguments->operands;
    self->params = (vkt_diff_suite_params){
        .paths = {operands[0], operands[1] ? operands[1] : operands[0]},
        .config = &self->config,
        .progress = vkt_terminal_progress(),
        .check_trace = check_trace,
    };
    return (!config || vkt_diff_config_load(&self->config, config, self->error)) &&
           vkt_arguments_number(self->arguments, "jobs", 1, MOST_JOBS, &self->params.threads,
                                self->error) &&
           read_pixel_options(self);
}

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
    if (!vkt_diff_suite_is_of_folders(self->suite))
        return vkt_fail(self->error, VKT_BAD_INPUT, "--shard needs two folders");
    vkt_diff_suite_keep_shard(self->suite, index, count);
    return true;
}

static bool open_output(diff_run *self, vkt_output *output)
{
    const char *path = vkt_arguments_text(self->arguments, "output");
    vkt_output_protect(vkt_arguments_text(self->arguments, "config"));
    vkt_diff_suite_protect_inputs(self->suite);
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

static vkt_status compare_and_report(diff_run *self, vkt_output *output)
{
    const vkt_report *report = vkt_diff_suite_run(self->suite, self->error);
    vkt_terminal_erase_progress();
    if (!report)
        return VKT_BAD_INPUT;
    const char *format = vkt_arguments_text(self->arguments, "format");
    const char *folder = vkt_arguments_text(self->arguments, "reports");
    for (size_t i = 0; i < VKT_COUNT(formats); i++)
        if (strcmp(formats[i].name, format ? format : "text") == 0)
            formats[i].write(output->stream ? output->stream : stdout, report);
    if (output->stream)
        vkt_output_commit(output, self->error);
    if (folder)
        write_all_formats(self, folder, report);
    return vkt_report_status(report);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    diff_run self = {arguments, error, vkt_diff_default_config};
    vkt_output output = {0};
    vkt_status status = VKT_BAD_INPUT;
    if (read_options(&self) && (self.suite = vkt_diff_suite_create(&self.params, error)) &&
        open_output(&self, &output) && keep_shard(&self))
        status = compare_and_report(&self, &output);
    vkt_output_abandon(&output);
    vkt_diff_suite_destroy(self.suite);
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
