#version 450
layout(push_constant) uniform Constants { uint row, element; };
layout(set = 0, binding = 0) uniform Uniforms { uint value; } uniforms;
layout(set = 0, binding = 1) buffer Results { uint words[]; } results;
layout(set = 0, binding = 2) uniform usampler2D textures[2];
layout(set = 0, binding = 3) uniform usamplerBuffer texels;
layout(set = 1, binding = 0) uniform utexture2D many[600];
layout(set = 1, binding = 1) uniform sampler nearest;

void main()
{
    results.words[5 * row] = uniforms.value;
    results.words[5 * row + 1] = textureLod(textures[0], vec2(0.5), 0).x;
    results.words[5 * row + 2] = textureLod(textures[1], vec2(0.5), 0).x;
    results.words[5 * row + 3] = texelFetch(texels, 0).x;
    results.words[5 * row + 4] = textureLod(usampler2D(many[element], nearest), vec2(0.5), 0).x;
}
