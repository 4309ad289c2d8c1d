/* The input is a file for `vktrail diff --config`. */
#include "diff/config.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    vkt_diff_config config;
    vkt_error error = {0};
    if (vkt_diff_config_parse(&config, "input", bytes, size, &error)) {
        vkt_diff_config_ignores(&config, 0, VKT_DIFF_BY_RESOURCE, "aaaaaaaaaaaaaaaaaaaaaaaaaaaa é");
        vkt_diff_config_ignores(&config, 0, VKT_DIFF_BY_LABEL, "frame/bloom/blur x");
    } else {
        expect_bad_input(&error);
    }
    vkt_diff_config_free(&config);
    return 0;
}
