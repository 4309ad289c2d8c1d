#include "base/folder.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

bool vkt_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool vkt_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool vkt_folder_make(const char *path, vkt_error *error)
{
    char *parent = vkt_strdup(path);
    for (char *slash = parent; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(parent, 0777); /* a failure shows in the last step */
        *slash = '/';
    }
    free(parent);
    if (mkdir(path, 0777) == 0)
        return true;
    int cause = errno;
    return vkt_is_folder(path) ||
           vkt_fail(error, VKT_BAD_INPUT, "cannot make the folder %s: %s", path, strerror(cause));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    remove(path);
    return 0;
}

void vkt_folder_remove(const char *path)
{
    if (path)
        nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

/* Waits until no process holds the other end of the lifeline. */
static _Noreturn void be_janitor(const char *path, int lifeline)
{
    setsid(); /* out of reach of Ctrl-C */
    for (int standard = 0; standard <= STDERR_FILENO; standard++)
        if (standard != lifeline)
            close(standard);
    char nothing;
    while (read(lifeline, &nothing, 1) < 0 && errno == EINTR)
        continue;
    vkt_folder_remove(path);
    _exit(0);
}

bool vkt_temporary_folder_open(vkt_temporary_folder *folder, vkt_error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    *folder = (vkt_temporary_folder){vkt_sprintf("%s/vktrail-XXXXXX", parent), -1, -1};
    if (!mkdtemp(folder->path)) {
        vkt_fail(error, VKT_BAD_INPUT, "cannot make a folder in %s: %s", parent, strerror(errno));
        free(folder->path);
        return false;
    }
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return true; /* it is still removed on closing */
    folder->janitor = fork();
    if (folder->janitor == 0) {
        close(ends[1]);
        be_janitor(folder->path, ends[0]);
    }
    close(ends[0]);
    folder->lifeline = ends[1];
    return true;
}

void vkt_temporary_folder_close(vkt_temporary_folder *folder)
{
    vkt_folder_remove(folder->path);
    free(folder->path);
    if (folder->lifeline >= 0)
        close(folder->lifeline);
    if (folder->janitor > 0)
        waitpid(folder->janitor, NULL, 0);
}
