/* The input is a Vulkan Profiles JSON file. */
#include "model/device/profile.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static FILE *nowhere;
    if (!nowhere)
        nowhere = fopen("/dev/null", "w");
    write_scratch_file("input.json", bytes, size);
    vkt_facts facts = {0};
    vkt_error error = {0};
    if (vkt_profile_load(&facts, "input.json", &error))
        vkt_profile_write(&facts, nowhere);
    else
        expect_bad_input(&error);
    vkt_facts_free(&facts);
    return 0;
}
