#version 450

layout(binding = 0) buffer Word { uint value; };
layout(constant_id = 7) const uint step = 1;

void main()
{
    value = step;
}
