/* The benchmark's programs. Each prints its figures as lines of "NAME VALUE". `size` scales the
 * work: it is frames, submits or uploads. */
#pragma once

#include "tests/kit/kit.h"

/* The commands of the `commands` workload. */
#define WORKLOAD_COMMANDS(X)                                                                       \
    X(vkCmdBeginRendering)                                                                         \
    X(vkCmdBindDescriptorSets)                                                                     \
    X(vkCmdBindIndexBuffer)                                                                        \
    X(vkCmdBindPipeline)                                                                           \
    X(vkCmdBindVertexBuffers)                                                                      \
    X(vkCmdCopyBuffer)                                                                             \
    X(vkCmdDrawIndexed)                                                                            \
    X(vkCmdEndRendering)                                                                           \
    X(vkCmdPipelineBarrier)                                                                        \
    X(vkCmdPushConstants)                                                                          \
    X(vkCmdSetScissor)                                                                             \
    X(vkCmdSetViewport)

double seconds_now(void);

void run_commands(uint32_t size, uint32_t threads);
void run_streaming(uint32_t size);
void run_scattered(uint32_t size);
void run_level_load(uint32_t size);
void run_floors(void);

/* Bytes that compress about as vertex and texture data do: LZ4 takes a quarter off. */
void fill_like_assets(void *bytes, size_t size, uint64_t seed);

static inline uint64_t mix(uint64_t value)
{
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9u;
    value = (value ^ value >> 27) * 0x94D049BB133111EBu;
    return value ^ value >> 31;
}
