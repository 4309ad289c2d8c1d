#include "format/container/writer.h"

#include "base/output.h"
#include "format/codec/encoder.h"
#include "format/container/packer.h"

struct vkt_writer {
    vkt_output output;
    vkt_packer packer;
    vkt_encoder encoder;
    vkt_error *error;
    uint32_t thread;
    bool is_incomplete, failed;
};

static const uint32_t frame_end_flags[] = {
    [VKT_FRAME_END_BOUNDARY] = VKT_FILE_FRAMES_ARE_BOUNDARIES,
    [VKT_FRAME_END_SUBMIT] = VKT_FILE_FRAMES_ARE_SUBMITS,
};

vkt_writer *vkt_writer_open(const char *path, const vkt_writer_params *params, vkt_error *error)
{
    vkt_writer_params given = params ? *params : (vkt_writer_params){0};
    vkt_writer *writer = VKT_NEW(vkt_writer);
    if (!vkt_output_open(&writer->output, path, error)) {
        free(writer);
        return NULL;
    }
    writer->error = error;
    writer->thread = 1;
    writer->is_incomplete = given.is_incomplete;
    vkt_file_header header = {.first_frame = given.first_frame ? given.first_frame : 1};
    if (given.first_frame)
        header.flags = VKT_FILE_TRIMMED | frame_end_flags[given.frame_end];
    vkt_packer_start(&writer->packer, &header);
    /* A trimmed trace is made to be kept. */
    writer->packer.data_effort = given.first_frame ? VKT_EFFORT_THOROUGH : VKT_EFFORT_USUAL;
    return writer;
}

static bool write_out(vkt_writer *writer)
{
    int reason = vkt_write_all(fileno(writer->output.stream), &writer->packer.out);
    writer->packer.out.count = 0;
    if (reason)
        writer->failed = !vkt_fail(writer->error, VKT_BAD_INPUT, "cannot write %s: %s",
                                   writer->output.path, strerror(reason));
    return !writer->failed;
}

static bool write_if_full(vkt_writer *writer)
{
    if (!vkt_packer_is_full(&writer->packer))
        return true;
    vkt_packer_seal(&writer->packer);
    return write_out(writer);
}

static bool add_encoded(vkt_writer *writer, uint32_t spelling, uint32_t thread, const void *args)
{
    vkt_encoder *encoder = &writer->encoder;
    vkt_encoder_reset(encoder);
    vkt_encode(encoder, vkt_commands[spelling].command, args);
    if (encoder->failed) {
        writer->failed = true;
        return vkt_fail(writer->error, VKT_BAD_INPUT, "%s is too large for a trace",
                        vkt_commands[spelling].name);
    }
    vkt_packer_add(&writer->packer, spelling, thread, encoder->start,
                   (size_t)(encoder->at - encoder->start));
    return write_if_full(writer);
}

/* The packer numbers a call one past the last, and gives a note the last number itself. */
static void number_next(vkt_writer *writer, uint32_t spelling, uint64_t call)
{
    vkt_packer_renumber(&writer->packer, call - !vkt_spelling_is_note(spelling), false);
}

bool vkt_writer_add(vkt_writer *writer, vkt_command command, const void *args)
{
    if (writer->failed)
        return false;
    if (writer->packer.is_state)
        number_next(writer, command, 0);
    return add_encoded(writer, command, writer->thread, args);
}

bool vkt_writer_copy(vkt_writer *writer, const vkt_record *record, const void *args)
{
    if (writer->failed)
        return false;
    if (writer->packer.is_state || !vkt_spelling_is_note(record->spelling))
        number_next(writer, record->spelling, record->call);
    if (args)
        return add_encoded(writer, record->spelling, record->thread, args);
    vkt_packer_add_parts(&writer->packer, record);
    return write_if_full(writer);
}

void vkt_writer_set_thread(vkt_writer *writer, uint32_t thread)
{
    writer->thread = thread;
}

void vkt_writer_end_state(vkt_writer *writer, uint64_t next_call)
{
    /* Frames start in a chunk of their own, so that seeking to them reads none of the state. */
    vkt_packer_renumber(&writer->packer, next_call - 1, true);
    vkt_packer_seal(&writer->packer);
}

bool vkt_writer_commit(vkt_writer *writer)
{
    if (!writer)
        return false;
    vkt_packer_finish(&writer->packer, !writer->is_incomplete);
    bool ok =
        !writer->failed && write_out(writer) && vkt_output_commit(&writer->output, writer->error);
    vkt_writer_abandon(writer);
    return ok;
}

void vkt_writer_abandon(vkt_writer *writer)
{
    if (!writer)
        return;
    vkt_output_abandon(&writer->output);
    vkt_packer_free(&writer->packer);
    vkt_encoder_free(&writer->encoder);
    free(writer);
}
