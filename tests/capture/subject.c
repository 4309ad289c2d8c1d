#include "tests/capture/subject.h"

unsigned long number(const char *text)
{
    KIT_ASSERT(text);
    return strtoul(text, NULL, 10);
}

void upload(kit *k, const char *name, VkDeviceSize size, uint32_t seed)
{
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_HOST});
    kit_pattern(buffer->mapped, size, seed);
    kit_report_buffer(k, buffer);
    kit_buffer_destroy(k, buffer);
}

int main(int count, char **words)
{
    const mode *const lists[] = {fault_modes, process_modes, thread_modes, query_modes,
                                 offer_modes};
    setvbuf(stdout, NULL, _IOLBF, 0);
    for (size_t i = 0; count > 1 && i < VKT_COUNT(lists); i++) {
        for (const mode *m = lists[i]; m->name; m++) {
            if (!strcmp(m->name, words[1])) {
                m->run(words + 2);
                return 0;
            }
        }
    }
    kit_fail("no such mode");
}
