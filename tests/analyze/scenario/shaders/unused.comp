#version 450

layout(binding = 0) uniform sampler2DArray declared_only;

void main()
{
}
