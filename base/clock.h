#pragma once

#include <time.h>

/* Seconds since some moment, on a clock that never goes back. */
static inline double vkt_now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}
