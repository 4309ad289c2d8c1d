/* bench_large_trace PATH MEGABYTES: a trace of that size, a megabyte of noise for each frame. */
#include "format/container/writer.h"
#include "tests/bench/workload.h"

#include <stdio.h>

int main(int count, char **words)
{
    static uint64_t noise[1000000 / sizeof(uint64_t)];
    if (count != 3)
        return 2;
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open(words[1], NULL, &error);
    for (size_t i = 0; i < VKT_COUNT(noise); i++)
        noise[i] = mix(i);
    for (long frames = strtol(words[2], NULL, 10); writer && frames > 0; frames--) {
        noise[0]++;
        VKT_WRITE(writer, vktHostWrite, .dataSize = sizeof noise, .pData = noise);
        VKT_WRITE(writer, vkQueueSubmit, 0);
    }
    if (!vkt_writer_commit(writer))
        fprintf(stderr, "%s\n", error.message);
    return error.status;
}
