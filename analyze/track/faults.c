#include "analyze/track/faults.h"

#include "analyze/hazards/sync.h"
#include "analyze/track/findings.h"
#include "model/rules/checker.h"
#include "model/state/barriers.h"
#include "model/state/use.h"

#include <inttypes.h>

static vkt_finding_kind kind_of(const vkt_state_fault *fault)
{
    static const vkt_finding_kind kinds[] = {
        [VKT_FAULT_LAYOUT_MISMATCH] = VKT_LAYOUT_MISMATCH,
        [VKT_FAULT_UNUSED_LAYOUT] = VKT_REDUNDANT_TRANSITION,
        [VKT_FAULT_HOST_ACCESS_LAYOUT] = VKT_HOST_ACCESS_LAYOUT,
        [VKT_FAULT_UNDEFINED_READ] = VKT_READ_UNDEFINED,
        [VKT_FAULT_STALE_LAYOUT] = VKT_ALIAS_STALE_LAYOUT,
        [VKT_FAULT_UNOWNED_READ] = VKT_OWNERSHIP_MISSING_TRANSFER,
        [VKT_FAULT_UNMATCHED_ACQUIRE] = VKT_OWNERSHIP_UNMATCHED,
    };
    if (fault->contents == VKT_CONTENTS_ALIASED)
        return VKT_ALIAS_READ_UNDEFINED;
    return fault->contents == VKT_CONTENTS_LOST ? VKT_OWNERSHIP_MISSING_TRANSFER
                                                : kinds[fault->kind];
}

static const char *claimant(vkt_cause cause)
{
    switch (cause) {
    case VKT_CAUSE_BARRIER:
    case VKT_CAUSE_EVENT:
        return "{command} gives the old layout as";
    case VKT_CAUSE_RENDER_PASS_BEGIN:
        return "{command} gives the attachment's initial layout as";
    case VKT_CAUSE_DESCRIPTOR:
        return "{command} uses a descriptor that expects";
    default:
        return "{command} expects";
    }
}

static void explain_read(vkt_finding *finding, vkt_contents contents, vkt_cause cause)
{
    const char *verb = cause == VKT_CAUSE_LOAD_OP     ? "loads"
                       : cause == VKT_CAUSE_OWNERSHIP ? "releases"
                                                      : "reads";
    if (contents == VKT_CONTENTS_ALIASED)
        vkt_finding_explain(finding,
                            "{command} %s it, but its contents are undefined since {cause} wrote "
                            "the same memory through {other}",
                            verb);
    else if (contents == VKT_CONTENTS_LOST)
        vkt_finding_explain(finding,
                            "{command} %s it, but its contents belong to queue family {family}, "
                            "as of {cause}, and no release and acquire has transferred them",
                            verb);
    else if (contents == VKT_CONTENTS_DISCARDED)
        vkt_finding_explain(finding, "{command} %s it, but {cause} discarded its contents", verb);
    else
        vkt_finding_explain(finding, "{command} %s it, but nothing has written it since {cause}",
                            verb);
}

static void explain_unmatched(vkt_finding *finding, const vkt_ownership_transfer *acquire,
                              const vkt_ownership_transfer *release)
{
    if (!release)
        vkt_finding_explain(finding,
                            "{command} acquires it from queue family %" PRIu32
                            ", which has not released it",
                            acquire->from);
    else if (release->from != acquire->from || release->to != acquire->to)
        vkt_finding_explain(finding,
                            "{command} transfers it from queue family %" PRIu32 " to %" PRIu32
                            ", but {cause} released it from %" PRIu32 " to %" PRIu32,
                            acquire->from, acquire->to, release->from, release->to);
    else if (!vkt_ranges_equal(&release->range, &acquire->range))
        vkt_finding_explain(finding, "{command} acquires %s, but {cause} released %s",
                            vkt_event_range_text(&acquire->range).text,
                            vkt_event_range_text(&release->range).text);
    else
        vkt_finding_explain(finding,
                            "{command} acquires it with the layouts %s to %s, but {cause} released "
                            "it with %s to %s",
                            VKT_ENUM_NAME(VkImageLayout, acquire->old_layout),
                            VKT_ENUM_NAME(VkImageLayout, acquire->new_layout),
                            VKT_ENUM_NAME(VkImageLayout, release->old_layout),
                            VKT_ENUM_NAME(VkImageLayout, release->new_layout));
}

static void explain(const vkt_analysis *a, vkt_finding *finding, const vkt_state_fault *fault)
{
    vkt_name expected = vkt_enum_name(&vkt_type_VkImageLayout, (int32_t)fault->expected);
    vkt_name found = vkt_enum_name(&vkt_type_VkImageLayout, (int32_t)fault->found);
    switch (fault->kind) {
    case VKT_FAULT_LAYOUT_MISMATCH:
        vkt_finding_explain(finding, "%s %s, but it is in %s since {cause}", claimant(fault->cause),
                            expected.text, found.text);
        break;
    case VKT_FAULT_UNUSED_LAYOUT:
        vkt_finding_explain(finding,
                            "{command} moves it to %s, and nothing has used it in %s since {cause}",
                            expected.text, found.text);
        break;
    case VKT_FAULT_HOST_ACCESS_LAYOUT:
        vkt_finding_explain(finding,
                            "the host writes it, which needs VK_IMAGE_LAYOUT_GENERAL or "
                            "VK_IMAGE_LAYOUT_PREINITIALIZED, but it is in %s since {cause}",
                            found.text);
        break;
    case VKT_FAULT_UNDEFINED_READ:
        explain_read(finding, fault->contents, fault->cause);
        break;
    case VKT_FAULT_STALE_LAYOUT:
        vkt_finding_explain(
            finding, "{command} uses it with no transition from VK_IMAGE_LAYOUT_UNDEFINED since "
                     "{cause} wrote the same memory through {other}");
        break;
    case VKT_FAULT_UNOWNED_READ:
        vkt_finding_explain(finding,
                            "{command} reads it on queue family %" PRIu32
                            ", but its contents belong to queue family %" PRIu32,
                            a->queue->family, fault->owner);
        break;
    case VKT_FAULT_UNMATCHED_ACQUIRE:
        explain_unmatched(finding, fault->acquire, fault->release);
        break;
    }
}

void vkt_faults_report(vkt_analysis *a, const vkt_state_fault *fault)
{
    vkt_problem problem = {
        .kind = kind_of(fault),
        .is_unproven = fault->is_unproven || (fault->needs_host_order && vkt_sync_awaits_host(a)),
        .region = fault->region,
        .use = vkt_cause_family(fault->cause),
        .has_layouts = fault->expected != fault->found,
        .expected = fault->expected,
        .found = fault->found,
        .cause_seq = fault->stamp,
    };
    if (fault->barrier && vkt_cause_is_barrier_command(fault->cause))
        problem.vuid = fault->barrier->version2 ? VKT_VUID_OLD_LAYOUT_2 : VKT_VUID_OLD_LAYOUT;
    vkt_finding *finding = vkt_findings_count(a, &problem);
    if (finding)
        explain(a, finding, fault);
}

void vkt_faults_report_stale(vkt_analysis *a, const vkt_access *access)
{
    vkt_problem problem = {.kind = VKT_STALE_DESCRIPTOR,
                           .use = VKT_CAUSE_DESCRIPTOR,
                           .destroyed = access->resource ? access->resource : access->view};
    VKT_REPORT(a, &problem, "{command} uses %s at binding %" PRIu32 "%s",
               problem.destroyed ? "it through the descriptor" : "a descriptor", access->binding,
               access->resource ? ", but it has been destroyed"
               : access->view   ? ", but that view of it has been destroyed"
                                : " that was never written");
}
