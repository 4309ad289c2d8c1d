#include "base/folder.h"

#include "base/memory.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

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

char *vkt_folder_make_temporary(vkt_error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *path = vkt_sprintf("%s/vktrail-XXXXXX", parent);
    if (mkdtemp(path))
        return path;
    vkt_fail(error, VKT_BAD_INPUT, "cannot make a folder in %s: %s", parent, strerror(errno));
    free(path);
    return NULL;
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
