#include "capture/trace_name.h"

#include "capture/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Wine's programs have Windows paths. */
static const char *base_name(const char *program)
{
    const char *name = program;
    for (const char *at = program; *at; at++)
        if (*at == '/' || *at == '\\')
            name = at + 1;
    return *name ? name : "trace";
}

char *vkt_trace_path(const char *given, const char *program)
{
    given = given ? given : "";
    struct stat status;
    size_t length = strlen(given);
    bool ends_in_slash = !length || given[length - 1] == '/';
    bool is_folder = ends_in_slash || (!stat(given, &status) && S_ISDIR(status.st_mode));
    char *here = *given == '/' ? NULL : getcwd(NULL, 0);
    char *path = NULL;
    if (asprintf(&path, "%s%s%s%s%s%s", here ? here : "", here && here[1] ? "/" : "", given,
                 is_folder && !ends_in_slash ? "/" : "", is_folder ? base_name(program) : "",
                 is_folder ? VKT_TRACE_ENDING : "") < 0)
        path = NULL;
    free(here);
    return path;
}

static const char *ending_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *ending = strrchr(name, '.');
    return ending && ending != name ? ending : name + strlen(name);
}

char *vkt_trace_path_beside(const char *path, const char *part)
{
    const char *ending = ending_of(path);
    char *beside;
    if (asprintf(&beside, "%.*s.%s%s", (int)(ending - path), path, part, ending) < 0)
        return NULL;
    return beside;
}

char *vkt_trace_path_of_process(const char *path, long pid, int attempt)
{
    char part[48];
    if (attempt == 1)
        snprintf(part, sizeof part, "%ld", pid);
    else
        snprintf(part, sizeof part, "%ld-%d", pid, attempt);
    return vkt_trace_path_beside(path, part);
}

bool vkt_trace_path_is_of_process(const char *path, const char *other)
{
    const char *ending = ending_of(path);
    size_t stem = (size_t)(ending - path);
    if (strncmp(path, other, stem) != 0 || other[stem] != '.')
        return false;
    size_t digits = strspn(other + stem + 1, "0123456789-");
    return digits && !strcmp(other + stem + 1 + digits, ending);
}

char *vkt_trace_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? strndup(path, slash == path ? 1 : (size_t)(slash - path)) : NULL;
}

int64_t vkt_file_time_of(const struct stat *status)
{
    return status->st_mtim.tv_sec * VKT_SECOND + status->st_mtim.tv_nsec;
}

int64_t vkt_file_time(const char *path)
{
    struct stat status;
    return stat(path, &status) ? 0 : vkt_file_time_of(&status);
}
