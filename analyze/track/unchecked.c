#include "analyze/track/unchecked.h"

static const struct {
    const char *name, *message;
} subjects[VKT_UNCHECKED_END] = {
    [VKT_UNCHECKED_ADDRESS] = {"addresses", "accesses through pointers that shaders load from "
                                            "memory, or by shaders that could not be read"},
    [VKT_UNCHECKED_DESCRIPTOR_INDEX] = {"descriptor-indices",
                                        "which elements of descriptor arrays shaders choose as "
                                        "they run; those give only notes"},
    [VKT_UNCHECKED_HOST_WRITE] =
        {"host-writes",
         "host writes to ranges in flight of which a "
         "shader or a draw chooses its part, or while a batch waits for the host's event"},
    [VKT_UNCHECKED_FLUSHES] = {"flushes", "flushes of non-coherent memory, which this trace's "
                                          "format does not tell"},
    [VKT_UNCHECKED_OUTSIDE_WAITS] = {"outside-waits",
                                     "the order between batches, since the program may wait "
                                     "outside the trace; that gives only notes"},
    [VKT_UNCHECKED_GAPS] = {"gaps", "all that follows a call that this build cannot read, or a "
                                    "wait that was never signalled; that gives only notes"},
    [VKT_UNCHECKED_TRIMMED] = {"trimmed", "hazards with work before the first frame, and whether "
                                          "barriers are needed"},
    [VKT_UNCHECKED_LIMIT] = {"limits", "some hazards or barriers, past the limits in the manual"},
};

void vkt_unchecked_survey(vkt_analysis *a)
{
    a->call = 0;
    if (a->state->has_outside_waits)
        vkt_unchecked_count(a, VKT_UNCHECKED_OUTSIDE_WAITS);
    if (a->has_gaps)
        vkt_unchecked_count(a, VKT_UNCHECKED_GAPS);
    if (a->summary->is_trimmed)
        vkt_unchecked_count(a, VKT_UNCHECKED_TRIMMED);
}

void vkt_unchecked_store(vkt_analysis *a)
{
    for (size_t what = 0; what < VKT_UNCHECKED_END; what++)
        if (a->unchecked[what].count)
            VKT_INSERT(a->store, "unchecked", vkt_cell_text(subjects[what].name),
                       vkt_cell_number(a->unchecked[what].count),
                       vkt_cell_id(a->unchecked[what].call), vkt_cell_text(subjects[what].message));
}
