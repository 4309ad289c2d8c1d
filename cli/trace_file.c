#include "cli/trace_file.h"

#include "base/output.h"
#include "cli/terminal.h"
#include "format/container/spool.h"

#include <inttypes.h>

enum {
    /* Checking this much takes about 50 ms. Larger traces are checked as they are read. */
    MOST_CHECKED_SIZE = 128 << 20
};

vkt_trace *vkt_cli_open_trace(const char *path, vkt_error *error)
{
    vkt_trace *trace = vkt_trace_open(path, error);
    if (!trace)
        return NULL;
    char *spool = vkt_sprintf("%s" VKT_SPOOL_SUFFIX, path);
    vkt_output_protect(path);
    vkt_output_protect(spool);
    free(spool);
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    if (summary->file_size <= MOST_CHECKED_SIZE && !vkt_trace_verify(trace, NULL, error)) {
        vkt_trace_close(trace);
        return NULL;
    }
    if (!summary->complete)
        vkt_warn("%s is incomplete (its writer was killed, or it was cut); reading its %" PRIu64
                 " whole calls",
                 path, summary->calls);
    return trace;
}
