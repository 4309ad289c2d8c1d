/* What the steps that no tracer can avoid cost alone, in seconds for each MiB. */
#include "tests/bench/workload.h"

#include <lz4.h>
#include <stdio.h>
#include <string.h>

enum {
    MIB = 1 << 20,
    PIECES = 128,
};

void run_floors(void)
{
    char *source = vkt_alloc(PIECES, MIB), *copy = vkt_alloc(PIECES, MIB);
    char *packed = vkt_alloc(2, MIB);
    fill_like_assets(source, PIECES * MIB, 1);
    memset(copy, 1, PIECES * MIB);

    double start = seconds_now();
    for (int i = 0; i < PIECES; i++)
        memcpy(copy + i * MIB, source + i * MIB, MIB);
    printf("memcpy %g\n", (seconds_now() - start) / PIECES);

    start = seconds_now();
    KIT_ASSERT(!memcmp(copy, source, PIECES * MIB));
    printf("memcmp %g\n", (seconds_now() - start) / PIECES);

    start = seconds_now();
    for (int i = 0; i < PIECES; i++)
        KIT_ASSERT(LZ4_compress_default(source + i * MIB, packed, MIB, 2 * MIB));
    printf("lz4 %g\n", (seconds_now() - start) / PIECES);
    free(source);
    free(copy);
    free(packed);
}
