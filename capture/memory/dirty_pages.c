#include "capture/memory/dirty_pages.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's interface, which the headers of older systems lack. */
enum {
    USER_MODE_ONLY = 1,
    FEATURE_WP_UNPOPULATED = 1 << 13,
    FEATURE_WP_ASYNC = 1 << 15,
    SCAN_CHECK_WPASYNC = 1 << 1,
    CATEGORY_WRITTEN = 1 << 1,
    ADVICE_POPULATE_WRITE = 23,
};

typedef struct scan_request {
    uint64_t size, flags, start, end, walk_end, regions, region_count, max_pages;
    uint64_t category_inverted, category_mask, category_anyof_mask, return_mask;
} scan_request;

typedef struct scan_region {
    uint64_t start, end, categories;
} scan_region;

#define SCAN_IOCTL _IOWR('f', 16, scan_request)

static struct kernel {
    pthread_mutex_t lock;
    bool is_open;
    int failure, faults, pagemap;
} kernel = {PTHREAD_MUTEX_INITIALIZER};

/* Returns 0, or an errno value. */
static int open_descriptors(void)
{
    if (sysconf(_SC_PAGESIZE) != VKT_PAGE)
        return ENOTSUP;
    kernel.faults = (int)syscall(SYS_userfaultfd, O_CLOEXEC | O_NONBLOCK | USER_MODE_ONLY);
    if (kernel.faults < 0)
        return errno;
    struct uffdio_api api = {UFFD_API, FEATURE_WP_ASYNC | FEATURE_WP_UNPOPULATED};
    if (!ioctl(kernel.faults, UFFDIO_API, &api)) {
        kernel.pagemap = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
        kernel.is_open = kernel.pagemap >= 0;
    }
    if (kernel.is_open)
        return 0;
    int failure = errno;
    close(kernel.faults);
    return failure;
}

static bool is_available(void)
{
    pthread_mutex_lock(&kernel.lock);
    if (!kernel.is_open && !kernel.failure)
        kernel.failure = open_descriptors();
    int failure = kernel.failure;
    pthread_mutex_unlock(&kernel.lock);
    errno = failure;
    return !failure;
}

void vkt_dirty_pages_drop_after_fork(void)
{
    if (kernel.is_open) {
        close(kernel.faults);
        close(kernel.pagemap);
    }
    kernel = (struct kernel){PTHREAD_MUTEX_INITIALIZER};
}

static struct uffdio_range range_of(const uint8_t *begin, const uint8_t *end)
{
    return (struct uffdio_range){(uintptr_t)begin, (uint64_t)(end - begin)};
}

bool vkt_dirty_pages_seal(const uint8_t *begin, const uint8_t *end)
{
    struct uffdio_writeprotect request = {range_of(begin, end), UFFDIO_WRITEPROTECT_MODE_WP};
    return !ioctl(kernel.faults, UFFDIO_WRITEPROTECT, &request);
}

bool vkt_dirty_pages_find(const uint8_t *begin, const uint8_t *end, vkt_dirty_run_function found,
                          void *context)
{
    scan_region regions[256];
    scan_request request = {.size = sizeof request,
                            .flags = SCAN_CHECK_WPASYNC,
                            .start = (uintptr_t)begin,
                            .end = (uintptr_t)end,
                            .regions = (uintptr_t)regions,
                            .region_count = VKT_COUNT(regions),
                            .category_mask = CATEGORY_WRITTEN,
                            .return_mask = CATEGORY_WRITTEN};
    for (; request.start < request.end; request.start = request.walk_end) {
        int count = ioctl(kernel.pagemap, SCAN_IOCTL, &request);
        if (count < 0 || request.walk_end <= request.start)
            return false;
        for (int i = 0; i < count; i++)
            found(context, (uintptr_t)regions[i].start, (uintptr_t)regions[i].end);
    }
    return true;
}

static void count_pages(void *context, uintptr_t begin, uintptr_t end)
{
    *(size_t *)context += (end - begin) / VKT_PAGE;
}

/* A sealed page must read as clean, and as dirty after a write fault that changes no byte. */
static bool passes_self_test(uint8_t *page)
{
    size_t before = 0, after = 0;
    if (!vkt_dirty_pages_seal(page, page + VKT_PAGE) ||
        !vkt_dirty_pages_find(page, page + VKT_PAGE, count_pages, &before) ||
        madvise(page, VKT_PAGE, ADVICE_POPULATE_WRITE) ||
        !vkt_dirty_pages_find(page, page + VKT_PAGE, count_pages, &after))
        return false;
    errno = ENOTSUP;
    return before == 0 && after == 1;
}

bool vkt_dirty_pages_watch(uint8_t *begin, const uint8_t *end)
{
    struct uffdio_register request = {range_of(begin, end), UFFDIO_REGISTER_MODE_WP};
    if (!is_available() || ioctl(kernel.faults, UFFDIO_REGISTER, &request))
        return false;
    /* A thread of the program may write the page during a test. */
    for (int attempt = 0; attempt < 3; attempt++)
        if (passes_self_test(begin))
            return true;
    int failure = errno;
    vkt_dirty_pages_unwatch(begin, end);
    errno = failure;
    return false;
}

void vkt_dirty_pages_unwatch(const uint8_t *begin, const uint8_t *end)
{
    struct uffdio_range range = range_of(begin, end);
    ioctl(kernel.faults, UFFDIO_UNREGISTER, &range);
}
