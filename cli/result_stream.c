#include "cli/result_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

FILE *vkt_result_stream_open(void)
{
    fflush(stdout);
    int fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    FILE *stream = fd < 0 ? NULL : fdopen(fd, "w");
    if (!stream)
        return stdout;
    dup2(STDERR_FILENO, STDOUT_FILENO);
    return stream;
}

int vkt_result_stream_close(FILE *stream, int status, vkt_error *error)
{
    if (stream == stdout)
        return status;
    bool has_failed = ferror(stream);
    if (!fclose(stream) && !has_failed)
        return status;
    vkt_fail(error, VKT_BAD_INPUT, "cannot write to standard output: %s", strerror(errno));
    return status ? status : VKT_BAD_INPUT;
}
