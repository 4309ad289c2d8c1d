#include "base/install.h"

#include "base/memory.h"

#include <string.h>

char *vkt_install_path(const char *relative)
{
    char *prefix = realpath("/proc/self/exe", NULL);
    for (int level = 0; prefix && level < 2; level++) {
        char *slash = strrchr(prefix, '/');
        if (slash)
            *slash = '\0';
    }
    char *path = vkt_sprintf("%s/%s", prefix ? prefix : "/usr", relative);
    free(prefix);
    return path;
}
