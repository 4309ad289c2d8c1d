/* The rules of binding a buffer or an image: see rule.h for the columns.
 * bind.c has the VUIDs. */
RULE_NAMED(vuid->rebound, earlier,
           "it was already bound to memory, at call %" PRIu64, earlier->call)
RULE_NAMED(vuid->sparse, resource->is_sparse,
           "a sparse resource is bound by vkQueueBindSparse only")
RULE_NAMED(vuid->outside, offset >= memory->size,
           "it is bound at offset %" PRIu64 ", but the memory has %" PRIu64 " bytes", offset,
           memory->size)
RULE_NAMED(vuid->type,
           needs->memoryTypeBits && (memory->type_index >= VK_MAX_MEMORY_TYPES ||
                                     !(needs->memoryTypeBits >> memory->type_index & 1)),
           "it is bound to memory of type %u, but memoryTypeBits is %#x", memory->type_index,
           needs->memoryTypeBits)
RULE_NAMED(vuid->alignment, needs->alignment && offset % needs->alignment,
           "it is bound at offset %" PRIu64 ", but needs a multiple of %" PRIu64, offset,
           needs->alignment)
RULE_NAMED(vuid->size, offset < memory->size && needs->size > memory->size - offset,
           "it needs %" PRIu64 " bytes, but the memory has %" PRIu64 " from offset %" PRIu64,
           needs->size, memory->size - offset, offset)
