#include "analyze/event.h"

#include "base/memory.h"
#include "model/calls/subresource.h"

#include <inttypes.h>
#include <stdio.h>

static const char *const kind_names[VKT_EVENT_KIND_END] = {
    [VKT_EVENT_TRANSITION] = "transition",
    [VKT_EVENT_READ] = "read",
    [VKT_EVENT_WRITE] = "write",
    [VKT_EVENT_DISCARD] = "discard",
    [VKT_EVENT_RELEASE] = "release",
    [VKT_EVENT_ACQUIRE] = "acquire",
    [VKT_EVENT_IMPLICIT_ACQUIRE] = "implicit-acquire",
    [VKT_EVENT_ALIAS_WRITE] = "alias-write",
    [VKT_EVENT_STATE] = "state",
    [VKT_EVENT_CREATE] = "create",
    [VKT_EVENT_DESTROY] = "destroy",
    [VKT_EVENT_BIND] = "bind",
    [VKT_EVENT_ALLOCATE] = "allocate",
    [VKT_EVENT_FREE] = "free",
    [VKT_EVENT_SUBMIT] = "submit",
    [VKT_EVENT_LABEL] = "label",
    [VKT_EVENT_FINDING] = "finding",
    [VKT_EVENT_ACQUIRE_IMAGE] = "acquire-image",
    [VKT_EVENT_BARRIER] = "barrier",
};

static const char *const cause_names[VKT_CAUSE_END] = {
    [VKT_CAUSE_CREATION] = "creation",
    [VKT_CAUSE_BARRIER] = "barrier",
    [VKT_CAUSE_EVENT] = "event",
    [VKT_CAUSE_RENDER_PASS_BEGIN] = "render-pass-begin",
    [VKT_CAUSE_SUBPASS] = "subpass",
    [VKT_CAUSE_RENDER_PASS_END] = "render-pass-end",
    [VKT_CAUSE_HOST] = "host",
    [VKT_CAUSE_ACQUIRE] = "acquire",
    [VKT_CAUSE_PRESENT] = "present",
    [VKT_CAUSE_TRANSFER] = "transfer",
    [VKT_CAUSE_ATTACHMENT] = "attachment",
    [VKT_CAUSE_LOAD_OP] = "load-op",
    [VKT_CAUSE_STORE_OP] = "store-op",
    [VKT_CAUSE_RESOLVE] = "resolve",
    [VKT_CAUSE_DESCRIPTOR] = "descriptor",
    [VKT_CAUSE_VERTEX] = "vertex",
    [VKT_CAUSE_INDEX] = "index",
    [VKT_CAUSE_INDIRECT] = "indirect",
    [VKT_CAUSE_OTHER_USE] = "other",
    [VKT_CAUSE_ALIAS] = "alias",
    [VKT_CAUSE_OWNERSHIP] = "ownership",
    [VKT_CAUSE_TRIM] = "trim",
    [VKT_CAUSE_STRUCTURE] = "acceleration-structure",
    [VKT_CAUSE_BUILD] = "build",
    [VKT_CAUSE_BINDING_TABLE] = "shader-binding-table",
};

static const char *const contents_names[VKT_CONTENTS_END] = {
    [VKT_CONTENTS_UNWRITTEN] = "unwritten", [VKT_CONTENTS_DEFINED] = "defined",
    [VKT_CONTENTS_DISCARDED] = "discarded", [VKT_CONTENTS_ALIASED] = "aliased",
    [VKT_CONTENTS_LOST] = "lost",           [VKT_CONTENTS_UNKNOWN] = "unknown",
};

static const char *name_in(const char *const *names, size_t count, size_t number)
{
    return number < count && names[number] ? names[number] : "unknown";
}

const char *vkt_event_kind_name(vkt_event_kind kind)
{
    return name_in(kind_names, VKT_COUNT(kind_names), kind);
}

const char *vkt_cause_name(vkt_cause cause)
{
    return name_in(cause_names, VKT_COUNT(cause_names), cause);
}

const char *vkt_contents_name(vkt_contents contents)
{
    return name_in(contents_names, VKT_COUNT(contents_names), contents);
}

static int print_numbers(char *text, size_t room, const char *noun, uint64_t first, uint64_t count)
{
    if (count == 1)
        return snprintf(text, room, "%s %" PRIu64, noun, first);
    return snprintf(text, room, "%ss %" PRIu64 "-%" PRIu64, noun, first, first + count - 1);
}

vkt_range_text vkt_event_range_text(const vkt_resource_range *range)
{
    vkt_range_text out = {""};
    if (!range->aspects) {
        if (range->size)
            print_numbers(out.text, sizeof out.text, "byte", range->offset, range->size);
        return out;
    }
    /* All six aspects and the longest numbers take fewer than 110 bytes. */
    size_t at = 0;
    for (uint32_t bit = 1; bit; bit <<= 1)
        if (range->aspects & bit && vkt_aspect_name(bit))
            at += snprintf(out.text + at, sizeof out.text - at, "%s%s", at ? "+" : "",
                           vkt_aspect_name(bit));
    at += print_numbers(out.text + at, sizeof out.text - at, ", mip", range->mip, range->mips);
    print_numbers(out.text + at, sizeof out.text - at, ", layer", range->layer, range->layers);
    return out;
}
