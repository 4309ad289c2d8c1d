#include "base/arena.h"

#include "base/memory.h"

#include <string.h>

enum {
    FIRST_BLOCK = 512,
    LARGEST_BLOCK = 1 << 20
};

struct vkt_arena_block {
    struct vkt_arena_block *older;
    _Alignas(8) uint8_t bytes[];
};

void *vkt_arena_try_grow(vkt_arena *arena, size_t size)
{
    if (size > SIZE_MAX / 2)
        return NULL;
    size = (size + 7) & ~(size_t)7;
    size_t usual = arena->blocks ? 2 * (size_t)(arena->end - arena->blocks->bytes) : FIRST_BLOCK;
    size_t capacity = VKT_MAX(size, VKT_MIN(usual, (size_t)LARGEST_BLOCK));
    struct vkt_arena_block *block = malloc(sizeof *block + capacity);
    if (!block)
        return NULL;
    block->older = arena->blocks;
    *arena = (vkt_arena){block->bytes + size, block->bytes + capacity, block};
    return block->bytes;
}

void *vkt_arena_alloc(vkt_arena *arena, size_t count, size_t size)
{
    size_t total;
    void *memory =
        __builtin_mul_overflow(count, size, &total) ? NULL : vkt_arena_try_alloc(arena, total);
    if (!memory)
        vkt_out_of_memory();
    return memset(memory, 0, total);
}

void *vkt_arena_memdup(vkt_arena *arena, const void *data, size_t size)
{
    return data ? memcpy(vkt_arena_alloc(arena, 1, size), data, size) : NULL;
}

char *vkt_arena_strdup(vkt_arena *arena, const char *text)
{
    return text ? vkt_arena_memdup(arena, text, strlen(text) + 1) : NULL;
}

static void free_blocks(struct vkt_arena_block *block)
{
    while (block) {
        struct vkt_arena_block *older = block->older;
        free(block);
        block = older;
    }
}

void vkt_arena_keep_newest(vkt_arena *arena)
{
    if (!arena->blocks)
        return;
    free_blocks(arena->blocks->older);
    arena->blocks->older = NULL;
    arena->next = arena->start = arena->blocks->bytes;
}

void vkt_arena_free(vkt_arena *arena)
{
    free_blocks(arena->blocks);
    *arena = (vkt_arena){0};
}
