/* What a trace may hold. Past a limit, a reader refuses and a writer fails. */
#pragma once

enum {
    VKT_FORMAT_VERSION = 2,           /* the newest; a trace has the oldest that can hold it */
    VKT_MAX_RECORD_SIZE = 255 << 20,  /* bytes of one encoded record */
    VKT_MAX_SECTION_SIZE = 256 << 20, /* bytes of one section of a chunk, uncompressed */
    VKT_MAX_INDEX_SIZE = 256 << 20,
    VKT_MAX_DECODED_SIZE = 512 << 20, /* bytes of one record's arguments in memory */
    VKT_MAX_ARRAY_COUNT = 1 << 24,    /* elements, where they are not plain bytes or words */
    VKT_MAX_CHAIN_LENGTH = 1024,      /* structs in one pNext chain */
    VKT_MAX_CHAIN_DEPTH = 8,          /* chains within the structs of a chain */
};
