#version 450

layout(binding = 0, rgba8) uniform image2D only_stored;
layout(binding = 1, rgba8) uniform image2D only_loaded;
layout(binding = 2) uniform sampler2D through_functions[4];
layout(binding = 3) uniform sampler2D never_used;
layout(binding = 4) uniform sampler2D only_measured;
layout(binding = 5) buffer Updated { vec4 values[]; } updated;
layout(set = 1, binding = 0) uniform Constants { int index; } constants;
layout(set = 1, binding = 1) uniform sampler2D indexed[3];

vec4 inner(sampler2D image)
{
    return textureLod(image, vec2(0), 0);
}

vec4 outer(sampler2D ignored, sampler2D image)
{
    return inner(image);
}

void main()
{
    vec4 color = outer(through_functions[0], through_functions[2]);
    color += textureLod(indexed[constants.index], vec2(0), 0) + imageLoad(only_loaded, ivec2(0));
    imageStore(only_stored, textureSize(only_measured, 0), color);
    updated.values[0] += color;
}
