#include "capture/launch/mark.h"

#include "capture/claim.h"
#include "capture/settings.h"
#include "format/container/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool vkt_mark_request(const char *path, vkt_error *error)
{
    if (!vkt_is_being_captured(path))
        return vkt_fail(error, VKT_BAD_INPUT, "no program is being captured into %s", path);
    char *request = vkt_sprintf("%s" VKT_MARK_SUFFIX, path);
    int fd = open(request, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (fd < 0)
        vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", request, strerror(errno));
    else
        close(fd);
    free(request);
    return fd >= 0;
}

bool vkt_mark_withdraw(const char *path)
{
    char *request = vkt_sprintf("%s" VKT_MARK_SUFFIX, path);
    bool existed = !unlink(request);
    free(request);
    return existed;
}

static bool has_spool(const char *path)
{
    char *spool = vkt_sprintf("%s" VKT_SPOOL_SUFFIX, path);
    bool exists = !access(spool, F_OK);
    free(spool);
    return exists;
}

/* A writer has its trace open and locked, with the spool beside it. */
void vkt_running_captures(vkt_paths *paths)
{
    glob_t descriptors;
    if (glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &descriptors))
        return;
    for (size_t i = 0; i < descriptors.gl_pathc; i++) {
        char path[PATH_MAX] = "";
        struct stat link;
        if (!lstat(descriptors.gl_pathv[i], &link) && link.st_uid == getuid() &&
            link.st_mode & S_IWUSR &&
            readlink(descriptors.gl_pathv[i], path, sizeof path - 1) > 0 && *path == '/' &&
            has_spool(path) && vkt_is_being_captured(path))
            vkt_paths_add(paths, path);
    }
    globfree(&descriptors);
}
