/* What the fuzz targets share. */
#pragma once

#include "format/codec/wire.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t capacity, unsigned seed);

/* While this is set, every checksum is 0, so that a changed trace gets past them. */
extern bool checksums_are_zero;

/* The first use makes a folder in memory, and enters it. It is removed at exit. */
void enter_scratch_folder(void);
void write_scratch_file(const char *name, const void *bytes, size_t size);

/* Ends the run, as a crash would, unless the failure is the documented kind. */
void expect_bad_input(const vkt_error *error);
