#version 450
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_nonuniform_qualifier : require

layout(buffer_reference) buffer Material { int texture_index; };
layout(push_constant) uniform Constants { Material material; };
layout(constant_id = 0) const int chosen = 1;

layout(binding = 0) uniform sampler2D bindless[];
layout(binding = 1) uniform sampler2D specialized[2];
layout(binding = 2, input_attachment_index = 0) uniform subpassInput earlier;
layout(location = 0) out vec4 color;

void main()
{
    color = texture(bindless[nonuniformEXT(material.texture_index)], vec2(0)) +
            texture(specialized[chosen], vec2(0)) + subpassLoad(earlier);
}
