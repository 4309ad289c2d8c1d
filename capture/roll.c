#include "capture/roll.h"

#include "capture/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void vkt_roll_add(const char *entry)
{
    /* The launcher may be gone, and its pid another program's. */
    static const char expected[] = "/memfd:" VKT_ROLL_NAME;
    char target[sizeof expected] = "";
    const char *roll = secure_getenv(VKT_ENV_ROLL);
    if (!roll || readlink(roll, target, sizeof target - 1) < 0 || strcmp(target, expected) != 0)
        return;
    int fd = open(roll, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0)
        return;
    while (write(fd, entry, strlen(entry) + 1) < 0 && errno == EINTR) {
    }
    close(fd);
}
