#version 450

layout(binding = 0) buffer First { uint first[]; };
layout(binding = 1) buffer Second { uint second[]; };

void main()
{
    first[5] = 1;
    second[0] = 2;
}
