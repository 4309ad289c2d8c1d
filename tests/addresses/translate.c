/* `address_translate IN OUT`: rewrites a SPIR-V file as replay would. OUT is not written where the
 * shader is left alone. Prints its flaw, if it has one. */
#include "replay/addresses/shader.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    static uint32_t code[1 << 16];
    FILE *in = argc == 3 ? fopen(argv[1], "rb") : NULL;
    if (!in)
        return 2;
    size_t size = fread(code, 1, sizeof code, in);
    fclose(in);
    vkt_arena arena = {0};
    const vkt_table_place tables[] = {{UINT64_C(0x123400000), 100},
                                      {UINT64_C(0x123500000), 3, true}};
    vkt_translated_shader shader = vkt_shader_translate(code, size, tables, &arena);
    if (shader.flaw)
        puts(shader.flaw);
    FILE *out = shader.code ? fopen(argv[2], "wb") : NULL;
    if (out) {
        fwrite(shader.code, 1, shader.size, out);
        fclose(out);
    }
    vkt_arena_free(&arena);
    return 0;
}
