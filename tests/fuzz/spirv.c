/* The input is a SPIR-V module, for the scan and for replay's rewriter. */
#include "model/calls/shader.h"
#include "replay/addresses/shader.h"
#include "tests/fuzz/support.h"

static void scan(const uint32_t *code, size_t size)
{
    vkt_shader_interface module = {0}, stage = {0};
    vkt_shader_scan_module(&module, code, size);
    vkt_shader_interface_specialize(&stage, &module, NULL);
    vkt_shader_scan(&stage, code, size, VK_SHADER_STAGE_COMPUTE_BIT, "main");
    vkt_shader_reach reach;
    VKT_EACH (access, stage.accesses)
        vkt_shader_evaluate(&stage, access, &(vkt_shader_constants){0}, &reach);
    vkt_shader_interface_free(&module);
    vkt_shader_interface_free(&stage);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    /* A table of ids as long as the header may claim would only slow the search down. */
    uint32_t *code = vkt_memdup(bytes, size);
    if (size >= 4 * sizeof *code && code[3] > 1 << 14 && code[3] < (1 << 22) - 64)
        code[3] = 1 << 14;
    scan(code, size);
    vkt_arena arena = {0};
    const vkt_table_place tables[] = {{UINT64_C(1) << 40, 5}, {4096, 2, true}};
    vkt_translated_shader shader = vkt_shader_translate(code, size, tables, &arena);
    /* What could be read before can be read after. */
    if (shader.code) {
        vkt_spirv_module result;
        vkt_spirv_open(&result, shader.code, shader.size);
        if (result.words * sizeof *code != shader.size)
            abort();
        vkt_spirv_close(&result);
    }
    vkt_arena_free(&arena);
    free(code);
    return 0;
}
