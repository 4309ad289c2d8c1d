/* bench_workload NAME SIZE [THREADS] */
#include "tests/bench/workload.h"

#include <string.h>
#include <time.h>

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void fill_like_assets(void *bytes, size_t size, uint64_t seed)
{
    uint64_t *words = bytes, state = mix(seed + 1);
    for (size_t i = 0; i + 4 <= size / sizeof *words; i += 4) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        words[i] = state ^ state >> 32;
        words[i + 1] = words[i] * 0x9E3779B97F4A7C15u;
        words[i + 2] = (uint32_t)(state >> 29);
        words[i + 3] = 0x3F80000000000000u;
    }
}

int main(int count, char **words)
{
    const char *name = count > 1 ? words[1] : "";
    uint32_t size = count > 2 ? (uint32_t)strtoul(words[2], NULL, 10) : 1;
    if (!strcmp(name, "commands"))
        run_commands(size, count > 3 && !strcmp(words[3], "2") ? 2 : 1);
    else if (!strcmp(name, "streaming"))
        run_streaming(size);
    else if (!strcmp(name, "scattered"))
        run_scattered(size);
    else if (!strcmp(name, "level-load"))
        run_level_load(size);
    else if (!strcmp(name, "floors"))
        run_floors();
    else
        kit_fail("there is no workload named %s", name);
    return 0;
}
