/* libvktrail: reads vktrail traces. Needs no Vulkan headers, loader or driver.
 *
 * Link with `pkg-config vktrail`, or with CMake's find_package(vktrail) and vktrail::vktrail.
 * No function aborts or prints. A trace is for one thread at a time; open it twice for two.
 * Later versions only add to this header, and add to its structs only at their ends. */
#ifndef VKTRAIL_H
#define VKTRAIL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VKTRAIL_API __attribute__((visibility("default")))

typedef struct vktrail_trace vktrail_trace;

typedef struct vktrail_info {
    const char *program, *device; /* NULL where the trace does not say; not always UTF-8 */
    uint64_t first_frame, frames, calls;
    int complete; /* 0 where the writer was killed, or the file is cut */
} vktrail_info;

typedef struct vktrail_call {
    uint64_t call, frame; /* as `vktrail dump` numbers them */
    uint32_t thread;
    int32_t result; /* a VkResult; 0 where the command returns none */
    const char *name;
} vktrail_call;

/* Returns a trace even where opening fails: ask vktrail_error, and close it either way. Returns
 * NULL only where memory runs out, and every function here accepts that. */
VKTRAIL_API vktrail_trace *vktrail_open(const char *path);
VKTRAIL_API void vktrail_close(vktrail_trace *trace);

/* NULL, or one line that says what went wrong. After a failure, every function below fails. */
VKTRAIL_API const char *vktrail_error(const vktrail_trace *trace);

/* Valid until the trace is closed. NULL after a failure. */
VKTRAIL_API const vktrail_info *vktrail_get_info(const vktrail_trace *trace);

/* The program's next call, valid until the next vktrail_next or vktrail_seek. NULL at the end and
 * after a failure, which vktrail_error tells apart. */
VKTRAIL_API const vktrail_call *vktrail_next(vktrail_trace *trace);

/* Makes the first call of `frame` the next one, by the index. Returns 0 after a failure. */
VKTRAIL_API int vktrail_seek(vktrail_trace *trace, uint64_t frame);

/* The current call with its arguments, as the line that `vktrail dump` prints, and valid as long as
 * the call is. NULL where there is no current call, and after a failure. */
VKTRAIL_API const char *vktrail_call_json(vktrail_trace *trace);

#ifdef __cplusplus
}
#endif

#endif
