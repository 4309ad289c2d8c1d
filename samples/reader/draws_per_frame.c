/* Prints how many draws each frame of a trace records, and the first of them in full.
 *
 *     cc draws_per_frame.c $(pkg-config --cflags --libs vktrail) -o draws_per_frame
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <vktrail.h>

static void print_frame(vktrail_trace *trace, uint64_t frame)
{
    uint64_t draws = 0;
    vktrail_seek(trace, frame);
    for (const vktrail_call *call; (call = vktrail_next(trace)) && call->frame == frame;) {
        const char *json;
        if (!strncmp(call->name, "vkCmdDraw", strlen("vkCmdDraw")) && !draws++ &&
            (json = vktrail_call_json(trace)))
            puts(json);
    }
    printf("frame %" PRIu64 ": %" PRIu64 " draws\n", frame, draws);
}

int main(int count, char **words)
{
    if (count != 2) {
        fprintf(stderr, "usage: %s TRACE\n", words[0]);
        return 2;
    }
    vktrail_trace *trace = vktrail_open(words[1]);
    const vktrail_info *info = vktrail_get_info(trace);
    for (uint64_t i = 0; !vktrail_error(trace) && i < info->frames; i++)
        print_frame(trace, info->first_frame + i);

    const char *error = vktrail_error(trace);
    int status = error ? 2 : 0;
    if (error)
        fprintf(stderr, "%s\n", error);
    vktrail_close(trace);
    return status;
}
