/* Mappings of uncached and device-local memory on a discrete card.
 *
 * The kernel cannot track the pages of a real one (VM_PFNMAP). Here a userfaultfd of the layer's
 * own takes the range, so that nobody else's can. Reads are slow on a real one; here they are
 * counted, by closing the pages at each submit and seeing which access opens them. */
#include "tests/fake_gpu/fake.h"

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    USER_MODE_ONLY = 1,
    MOST_WINDOWS = 1024,
};

static struct {
    _Atomic(uint8_t *) begin;
    _Atomic size_t size;
} windows[MOST_WINDOWS];
static _Atomic size_t bytes_read;
static size_t page_size;

static bool counts_reads(void)
{
    return getenv("VKT_FAKE_GPU_COUNT_READS");
}

/* Where the processor does not tell, every access counts as a read. */
static bool is_write(const ucontext_t *context)
{
#ifdef REG_ERR
    return context->uc_mcontext.gregs[REG_ERR] & 2;
#else
    return !context;
#endif
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    uint8_t *page = (uint8_t *)info->si_addr - (uintptr_t)info->si_addr % page_size;
    for (size_t i = 0; i < MOST_WINDOWS; i++) {
        uint8_t *begin = windows[i].begin;
        if (begin && page >= begin && page < begin + windows[i].size &&
            !mprotect(page, page_size, PROT_READ | PROT_WRITE)) {
            bytes_read += is_write(context) ? 0 : page_size;
            return;
        }
    }
    signal(number, SIG_DFL);
}

/* Fails only where the kernel would track nothing anyway. Mapped pages never go missing, and a
 * range that is never write-protected never faults. */
static void keep_from_tracking(void *window, size_t size)
{
    static int faults;
    if (!faults) {
        faults = (int)syscall(SYS_userfaultfd, O_CLOEXEC | USER_MODE_ONLY);
        ioctl(faults, UFFDIO_API, &(struct uffdio_api){UFFD_API});
    }
    ioctl(faults, UFFDIO_REGISTER,
          &(struct uffdio_register){{(uintptr_t)window, size}, UFFDIO_REGISTER_MODE_WP});
}

void fake_uncached_map(const fake_memory *memory)
{
    VkMemoryPropertyFlags flags = fake_gpu()->memory.memoryTypes[memory->type].propertyFlags;
    if (fake_gpu()->device_type != VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU ||
        flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
        return;
    keep_from_tracking(memory->window, memory->window_size);
    if (!counts_reads())
        return;
    page_size = (size_t)getpagesize();
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO}, NULL);
    size_t slot = 0;
    while (slot < MOST_WINDOWS - 1 && windows[slot].begin)
        slot++;
    windows[slot].size = memory->window_size;
    windows[slot].begin = memory->window;
    mprotect(memory->window, memory->window_size, PROT_NONE);
}

void fake_uncached_unmap(const fake_memory *memory)
{
    for (size_t i = 0; page_size && i < MOST_WINDOWS; i++)
        if (windows[i].begin == memory->window)
            windows[i].begin = NULL;
}

void fake_uncached_report_reads(void)
{
    if (!counts_reads())
        return;
    fprintf(stderr, "fake GPU: uncached bytes read: %zu\n", atomic_exchange(&bytes_read, 0));
    for (size_t i = 0; i < MOST_WINDOWS; i++)
        if (windows[i].begin)
            mprotect(windows[i].begin, windows[i].size, PROT_NONE);
}
