#version 450

struct Light { vec4 position; vec4 color; };
layout(binding = 0) uniform Scene {
    vec4 unused;                      // 0
    layout(row_major) mat2x4 turn;    // 16
    Light lights[4];                  // 80
    float gain;                       // 208
};
layout(binding = 1) buffer Results { uint count; uint skipped[3]; vec4 items[]; };
layout(binding = 2) buffer Table { uint head[4]; uint cells[8]; uint tail; };
layout(push_constant) uniform Constants { uint light; };

void main()
{
    items[atomicAdd(count, 1)] = turn[1] * lights[light].color * gain;
    cells[gl_LocalInvocationIndex] = 0;
}
