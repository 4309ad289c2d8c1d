#version 450

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D source;
layout(binding = 1) buffer Texels { uint texels[64]; };

void main()
{
    vec2 at = (vec2(gl_LocalInvocationID.xy) + 0.3) / 8;
    texels[gl_LocalInvocationIndex] = packUnorm4x8(textureLod(source, at, 0));
}
