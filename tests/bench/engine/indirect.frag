#version 450
#extension GL_EXT_nonuniform_qualifier : require

layout(binding = 0) uniform sampler2D images[];
layout(binding = 1) readonly buffer Material {
    vec4 factor;
    uint image;
} materials[];
layout(push_constant) uniform Draw {
    uint image, material;
} draw;
layout(location = 0) out vec4 color;

void main()
{
    color = materials[draw.material].factor;
    color *= texture(images[materials[draw.material].image], gl_FragCoord.xy / 16);
}
