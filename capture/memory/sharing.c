#include "capture/memory/sharing.h"

#include "capture/hooks.h"

#include <sys/stat.h>

/* All zero for the process's own address space. */
typedef struct file_identity {
    uint64_t device, inode;
    uint64_t descriptor; /* + 1, where that is all that tells one such file from another */
} file_identity;

/* Bytes of a file, or of the address space, that an allocation holds. */
typedef struct holding {
    const vkt_layer_memory *memory;
    file_identity file;
    uint64_t begin, end;
    bool is_own; /* this process exported them */
} holding;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static VKT_ARRAY(holding) holdings;
static _Atomic bool has_holdings;

/* An import closes its descriptor, so this is taken before the call. */
static _Thread_local file_identity imported_file;

static file_identity identify(int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return (file_identity){0};
    /* Some drivers export each allocation as their device's file, opened anew. */
    return (file_identity){status.st_dev, status.st_ino,
                           S_ISCHR(status.st_mode) ? descriptor + UINT64_C(1) : 0};
}

static bool is_same_file(file_identity a, file_identity b)
{
    return a.device == b.device && a.inode == b.inode && a.descriptor == b.descriptor;
}

static void remove_at(size_t index)
{
    holdings.items[index] = holdings.items[--holdings.count];
}

/* A descriptor's number is free for another file once it is imported or closed. */
static void forget_number(file_identity file)
{
    for (size_t i = holdings.count; file.descriptor && i-- > 0;)
        if (is_same_file(holdings.items[i].file, file))
            remove_at(i);
}

static void after_export(vkt_call *call)
{
    const vkt_args_vkGetMemoryFdKHR *args = call->args;
    holding made = {VKT_LIVE(call->scope, DEVICE_MEMORY, args->pGetFdInfo->memory),
                    identify(*args->pFd), 0, UINT64_MAX, true};
    if (!made.memory || !made.file.inode)
        return;
    pthread_mutex_lock(&lock);
    forget_number(made.file);
    bool is_known = false;
    VKT_EACH (known, holdings)
        is_known |= known->memory == made.memory && is_same_file(known->file, made.file);
    if (!is_known)
        VKT_TRY_PUSH(holdings, made);
    has_holdings = true;
    pthread_mutex_unlock(&lock);
}

static void before_allocate(vkt_call *call)
{
    const VkImportMemoryFdInfoKHR *import =
        vkt_chain_find(VKT_ARGS(call, vkAllocateMemory)->pAllocateInfo->pNext,
                       VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
    imported_file = import && import->handleType ? identify(import->fd) : (file_identity){0};
}

/* The two may be of different devices, so the note is given their ids. */
static void note_sharing(vkt_caller *caller, const holding *later, const holding *earlier)
{
    vkt_encoder_hooks *hooks = &caller->out->encoder.hooks;
    vkt_handle_mapper id_of = hooks->id_of;
    hooks->id_of = NULL;
    VKT_NOTE(caller, vktSharedMemory, VKT_HANDLE(VkDeviceMemory, later->memory->base.id),
             VKT_HANDLE(VkDeviceMemory, earlier->memory->base.id),
             (int64_t)(later->begin - earlier->begin));
    hooks->id_of = id_of;
    if (later->memory->allocation)
        vkt_allocation_distrust(later->memory->allocation);
    if (earlier->memory->allocation)
        vkt_allocation_distrust(earlier->memory->allocation);
}

void vkt_sharing_add_import(vkt_call *call, const vkt_layer_memory *memory)
{
    const VkMemoryAllocateInfo *info = VKT_ARGS(call, vkAllocateMemory)->pAllocateInfo;
    const VkImportMemoryHostPointerInfoEXT *host =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    holding made = {memory, imported_file,
                    host && host->handleType ? (uintptr_t)host->pHostPointer : 0};
    made.end = made.begin + info->allocationSize;
    if (!made.begin && !made.file.inode)
        return;
    pthread_mutex_lock(&lock);
    VKT_EACH (other, holdings)
        if (is_same_file(other->file, made.file) && other->begin < made.end &&
            made.begin < other->end) {
            note_sharing(call->caller, &made, other);
            made.is_own |= other->is_own;
        }
    forget_number(made.file);
    if (!made.file.descriptor)
        VKT_TRY_PUSH(holdings, made);
    has_holdings = true;
    pthread_mutex_unlock(&lock);
    if (made.file.inode && !made.is_own)
        vkt_session_lose(call->caller, "what others wrote to memory imported from a descriptor");
}

void vkt_sharing_forget(const vkt_layer_memory *memory)
{
    if (!has_holdings)
        return;
    pthread_mutex_lock(&lock);
    for (size_t i = holdings.count; i-- > 0;)
        if (holdings.items[i].memory == memory)
            remove_at(i);
    if (!holdings.count)
        VKT_ARRAY_FREE(holdings);
    has_holdings = holdings.count;
    pthread_mutex_unlock(&lock);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkAllocateMemory, .before = before_allocate},
    {VKT_CMD_vkGetMemoryFdKHR, .after = after_export},
    {0},
};

const vkt_layer_module vkt_sharing_module = {hooks};
