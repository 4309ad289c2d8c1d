/* This process's trace, from its first instance to its exit, and the threads that write it. */
#pragma once

#include "capture/scope.h"
#include "format/recorder/recorder.h"

/* A thread of the program. */
typedef struct vkt_caller {
    vkt_recorder_thread *out;
    vkt_scope *scope; /* of the call in progress, in which handles are looked up */
    /* The command buffer of the last vkCmd*, while no command buffer has been freed. */
    VkCommandBuffer last_handle;
    struct vkt_layer_commands *last_commands;
    uint32_t last_epoch;
    uint32_t number; /* never reused */
    bool is_in_call;
    vkt_arena scratch; /* reset after each call */
    /* The objects that the call in progress creates or destroys, in the order of its arguments. */
    VKT_ARRAY(vkt_layer_object *) named;
    size_t next_named;
} vkt_caller;

/* The model spares each vkCmd* a call into the dynamic linker. */
#define VKT_FAST_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
extern VKT_FAST_THREAD_LOCAL vkt_caller *vkt_this_caller;

/* The calling thread, which joins the trace if it is new; the trace starts if there is none. NULL
 * where the process is not captured, or memory has run out. */
vkt_caller *vkt_session_caller(void);

/* Tells traces apart: it changes in a forked child, which starts a trace of its own. Never 0. */
uint32_t vkt_session_generation(void);

/* Gives the trace its file. Does nothing after the first time. */
void vkt_session_open_file(void);

/* False once the trace has failed or ended. */
bool vkt_session_is_recording(void);

/* Writes out what is pending, for programs that leave without running exit handlers. */
void vkt_session_flush(void);

/* Whether more than one thread has called Vulkan. */
bool vkt_session_has_threads(void);

/* Call before recording a submit or a present, and after recording a present. */
void vkt_session_before_frame_end(vkt_caller *caller, bool is_present);
void vkt_session_after_present(void);

/* Commits the note, and counts it. `may_present`: presents may yet take over as the frames. */
void vkt_session_note_boundary(vkt_caller *caller, const vkt_args_vktFrameBoundary *note,
                               bool may_present);

/* Commits a note, as in VKT_NOTE(caller, vktMark, .frame = 3). */
#define VKT_NOTE(caller, name, ...)                                                                \
    vkt_session_note(caller, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})
void vkt_session_note(vkt_caller *caller, vkt_command note, const void *args);

/* Records, once for each text, that something could not be. */
void vkt_session_lose(vkt_caller *caller, const char *format, ...) VKT_PRINTF(2, 3);
void vkt_session_lose_struct(vkt_caller *caller, VkStructureType type);

/* Passes `ok` through. False makes the trace say that the layer ran out of memory. */
bool vkt_session_check_memory(bool ok);

/* Appends an uninitialized element to a VKT_ARRAY and gives its address, or NULL. */
#define VKT_TRY_APPEND(array)                                                                      \
    (VKT_TRY_RESERVE(array, (array).count + 1) || vkt_session_check_memory(false)                  \
         ? &(array).items[(array).count++]                                                         \
         : NULL)

/* Appends a value to a VKT_ARRAY, unless memory has run out. */
#define VKT_TRY_PUSH(array, ...)                                                                   \
    do {                                                                                           \
        __typeof__((array).items) appended = VKT_TRY_APPEND(array);                                \
        if (appended)                                                                              \
            *appended = (__VA_ARGS__);                                                             \
    } while (0)

/* Zeroed memory that lasts until the call returns, or NULL. */
void *vkt_caller_scratch(vkt_caller *caller, size_t count, size_t size);
