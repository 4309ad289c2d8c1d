#include "tests/unit/analyze/files.h"

#include "base/memory.h"

#include <unistd.h>

int files_setup(void **state)
{
    const char *parent = getenv("TMPDIR");
    files *f = *state = VKT_NEW(files);
    f->folder = vkt_sprintf("%s/vktrail-analyze-XXXXXX", parent ? parent : "/tmp");
    bool ok = mkdtemp(f->folder);
    f->trace = vkt_sprintf("%s/a.vkt", f->folder);
    f->database = vkt_sprintf("%s/a.db", f->folder);
    return ok ? 0 : -1;
}

int files_teardown(void **state)
{
    files *f = *state;
    unlink(f->trace);
    unlink(f->database);
    int result = rmdir(f->folder);
    free(f->trace);
    free(f->database);
    free(f->folder);
    free(f);
    return result;
}
