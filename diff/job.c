#include "diff/job.h"

#include "analyze/analyze.h"
#include "analyze/database.h"
#include "base/install.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child's last message is why it failed; drivers write lines of their own around it. */
static bool fail_as_child(const char *log, const char *command, int status, vkt_error *error)
{
    static const char prefix[] = "vktrail: ";
    char line[sizeof error->message], message[sizeof line];
    snprintf(message, sizeof message, "vktrail %s ended without saying why", command);
    FILE *file = fopen(log, "re");
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, prefix, strlen(prefix)) == 0)
            snprintf(message, sizeof message, "%s", line + strlen(prefix));
    if (file)
        fclose(file);
    message[strcspn(message, "\n")] = '\0';
    bool cannot_replay = WIFEXITED(status) && WEXITSTATUS(status) == VKT_CANNOT_REPLAY;
    return vkt_fail(error, cannot_replay ? VKT_CANNOT_REPLAY : VKT_BAD_INPUT, "%s", message);
}

bool vkt_diff_job_spawn(const vkt_diff_job *job, const char *const *words)
{
    char *log = vkt_sprintf("%s/messages", job->scratch);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC,
                                     0600);
    char *program = vkt_install_path("bin/vktrail");
    pid_t child;
    int status = 0, cause = posix_spawn(&child, program, &files, NULL, (char **)words, environ);
    while (!cause && waitpid(child, &status, 0) < 0)
        cause = errno == EINTR ? 0 : errno;
    if (cause)
        vkt_fail(&job->result->error, VKT_BAD_INPUT, "cannot run %s: %s", program, strerror(cause));
    else if (status)
        fail_as_child(log, words[1], status, &job->result->error);
    posix_spawn_file_actions_destroy(&files);
    free(program);
    free(log);
    return !cause && !status;
}

/* The side's database: the one that was given, one beside the trace that is up to date, or a new
 * one in the scratch folder. Release with free(). */
static char *find_database(const vkt_diff_job *job, int side)
{
    const vkt_diff_input *input = &job->inputs[side];
    if (!input->trace)
        return vkt_strdup(input->database);
    char *path = vkt_analyze_default_path(input->trace);
    if (vkt_analyze_is_current(input->trace, path))
        return path;
    free(path);
    path = vkt_sprintf("%s/%d.db", job->scratch, side);
    if (job->is_isolated)
        vkt_diff_job_spawn(
            job, (const char *[]){"vktrail", "analyze", "-o", path, "--", input->trace, NULL});
    else
        vkt_analyze(&(vkt_analyze_params){input->trace, path, job->params->progress},
                    &job->result->error);
    return path;
}

static bool compare_states(const vkt_diff_job *job)
{
    vkt_error *error = &job->result->error;
    char *databases[VKT_SIDES] = {0};
    for (int side = 0; side < VKT_SIDES && !error->status; side++)
        databases[side] = find_database(job, side);
    vkt_diff_params params = {{databases[0], databases[1]}, job->params->config};
    if (!job->is_isolated)
        params.progress = job->params->progress;
    bool compared = !error->status && vkt_diff_databases(&job->result->diff, &params, error);
    for (int side = 0; side < VKT_SIDES; side++)
        free(databases[side]);
    return compared;
}

/* A database knows its trace, which --pixels can replay if it is still the same. */
static bool find_pixels(vkt_diff_job *job, vkt_diff_input *input)
{
    if (input->trace || input->pictures)
        return true;
    vkt_error *error = &job->result->error;
    vkt_db *db = vkt_db_open(input->database, error);
    const char *trace = db ? vkt_db_get_info(db)->trace_path : NULL;
    if (trace && vkt_analyze_is_current(trace, input->database))
        input->trace = vkt_diff_text(&job->result->diff, "%s", trace);
    vkt_db_close(db);
    return input->trace ||
           vkt_fail(error, VKT_BAD_INPUT,
                    "%s has no pixels: --pixels needs its trace, or a folder of frame-N.png that "
                    "has its name without the ending",
                    input->database);
}

static bool check_traces(const vkt_diff_job *job)
{
    const char *checked = "";
    for (int side = 0; side < VKT_SIDES && !job->result->error.status; side++) {
        const char *path = job->inputs[side].trace;
        if (path && strcmp(path, checked) != 0) {
            job->params->check_trace(path, &job->result->error);
            checked = path;
        }
    }
    return !job->result->error.status;
}

void vkt_diff_job_run(vkt_diff_job *job)
{
    vkt_report_case *result = job->result;
    vkt_diff_input *inputs = job->inputs;
    for (int side = 0; side < VKT_SIDES; side++) {
        if (!result->inputs[side]) {
            vkt_fail(&result->error, VKT_DIFFERS, "only the %s has it",
                     side == VKT_BASELINE ? "candidate" : "baseline");
            return;
        }
    }
    if (!job->is_isolated && job->params->check_trace && !check_traces(job))
        return;
    bool have_states =
        (inputs[0].trace || inputs[0].database) && (inputs[1].trace || inputs[1].database);
    bool are_one = job->params->pixels && strcmp(result->inputs[0], result->inputs[1]) == 0;
    if (have_states && !are_one && !compare_states(job))
        return;
    if (job->params->pixels && find_pixels(job, &inputs[0]) && find_pixels(job, &inputs[1]) &&
        vkt_diff_job_compare_pixels(job))
        vkt_diff_sort(&result->diff);
}
