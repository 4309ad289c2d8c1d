#include "cli/replay_outputs.h"

#include "base/output.h"
#include "cli/terminal.h"
#include "model/calls/subresource.h"

#include <string.h>

static VkImageAspectFlags aspect_named(const char *name)
{
    for (VkImageAspectFlags aspect = 1; name && aspect <= VK_IMAGE_ASPECT_PLANE_2_BIT; aspect <<= 1)
        if (vkt_aspect_name(aspect) && strcmp(vkt_aspect_name(aspect), name) == 0)
            return aspect;
    return 0;
}

static bool read_request(const vkt_arguments *arguments, vkt_image_request *request,
                         vkt_error *error)
{
    uint64_t mip = 0, layer = 0;
    if (!vkt_arguments_number(arguments, "at-call", 1, INT64_MAX, &request->call, error) ||
        !vkt_arguments_number(arguments, "at-frame", 1, INT64_MAX, &request->frame, error) ||
        !vkt_arguments_number(arguments, "submit", 1, INT64_MAX, &request->submit, error) ||
        !vkt_arguments_number(arguments, "mip", 0, VKT_MAX_MIPS - 1, &mip, error) ||
        !vkt_arguments_number(arguments, "layer", 0, INT32_MAX, &layer, error))
        return false;
    request->subresource =
        (VkImageSubresource){aspect_named(vkt_arguments_text(arguments, "aspect")), mip, layer};
    request->path = vkt_arguments_text(arguments, "output");
    if (!request->path)
        return vkt_fail(error, VKT_BAD_INPUT, "--dump-image needs --output FILE");
    if (!vkt_output_check(request->path, error))
        return false;
    if (request->call && request->frame)
        return vkt_fail(error, VKT_BAD_INPUT, "give --at-call or --at-frame, not both");
    return !request->submit || request->call ||
           vkt_fail(error, VKT_BAD_INPUT, "--submit needs --at-call");
}

static bool read_options(const vkt_arguments *arguments, vkt_outputs_params *params,
                         vkt_error *error)
{
    static const char *const of_request[] = {"at-call", "at-frame", "submit",
                                             "aspect",  "mip",      "layer"};
    params->screenshots = vkt_arguments_text(arguments, "screenshots");
    params->passes = vkt_arguments_text(arguments, "dump-passes");
    params->request.image = vkt_arguments_text(arguments, "dump-image");
    bool fills_folder = params->screenshots || params->passes;
    if (params->request.image && fills_folder)
        return vkt_fail(error, VKT_BAD_INPUT,
                        "--dump-image cannot be combined with --screenshots or --dump-passes");
    if (params->request.image)
        return read_request(arguments, &params->request, error);
    for (size_t i = 0; i < VKT_COUNT(of_request); i++)
        if (vkt_arguments_text(arguments, of_request[i]))
            return vkt_fail(error, VKT_BAD_INPUT, "--%s needs --dump-image", of_request[i]);
    params->folder = vkt_arguments_text(arguments, "output");
    return !params->folder || fills_folder ||
           vkt_fail(error, VKT_BAD_INPUT,
                    "--output needs --screenshots, --dump-passes or --dump-image");
}

vkt_outputs *vkt_cli_plan_outputs(const vkt_arguments *arguments, const vkt_trace *trace,
                                  vkt_error *error)
{
    vkt_outputs_params params = {.progress = vkt_terminal_progress()};
    return read_options(arguments, &params, error) ? vkt_outputs_plan(trace, &params, error) : NULL;
}
