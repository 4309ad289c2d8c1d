#include "base/open_file.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

bool vkt_open_file_path(int fd, char path[PATH_MAX])
{
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    struct stat status;
    ssize_t length = fstat(fd, &status) || !status.st_nlink ? -1 : readlink(link, path, PATH_MAX);
    if (length <= 0 || length == PATH_MAX)
        return false;
    path[length] = '\0';
    return true;
}
