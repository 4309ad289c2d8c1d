/* The options of `vktrail replay` that write pictures. */
#pragma once

#include "cli/command.h"
#include "replay/readback/outputs.h"

/* Rows for the command's option table. */
/* clang-format off */
#define VKT_REPLAY_OUTPUT_OPTIONS                                                                  \
    {"screenshots", 0, "LIST", "Save these frames as DIR/frame-N.png: 1,10-20 or last or all"},    \
    {"output", 'o', "DIR", "The folder for screenshots and passes; the file for --dump-image"},    \
    {"dump-passes", 0, "LIST", "Save what each pass of these frames writes, with hashes"},         \
    {"dump-image", 0, "IMAGE", "Save the image of this id or name: as PNG, or raw for .vkpx"},     \
    {"at-call", 0, "CALL", "Dump the image as it is after this call (default: at its end)"},       \
    {"submit", 0, "CALL", "The submit that runs a recorded --at-call (default: the first)"},       \
    {"at-frame", 0, "FRAME", "Dump the image as it is at the end of this frame"},                  \
    {"aspect", 0, "ASPECT", "The aspect to dump", "color|depth|stencil|plane0|plane1|plane2"},     \
    {"mip", 0, "N", "The mip level to dump"},                                                      \
    {"layer", 0, "N", "The layer to dump, or the slice of a 3D image"}
/* clang-format on */

/* Checks those options and plans them; see outputs.h for what follows. NULL only on failure. */
vkt_outputs *vkt_cli_plan_outputs(const vkt_arguments *arguments, const vkt_trace *trace,
                                  vkt_error *error);
