cbuffer Draw : register(b0) {
    float4 origin; // w: how far the sun leans east
    float4 extent;
};
cbuffer Exposure : register(b1) { float4 brightness; };
Texture2D colors : register(t0);
Texture2D shadow_map : register(t1);
SamplerState trilinear : register(s0);
SamplerComparisonState nearer : register(s1);
RWBuffer<float4> measured : register(u0);

struct Vertex {
    float3 position : POSITION;
    float3 normal : NORMAL;
};

struct Fragment {
    float4 position : SV_Position;
    float3 in_light : TEXCOORD0;
    float3 texel : TEXCOORD1; // z: how much light the face gets
};

float3 in_world(Vertex v) { return origin.xyz + v.position * extent.xyz; }

float3 from_sun(float3 p)
{
    return float3((p.x - p.y * origin.w) * 0.6, (p.z + p.y * 0.4) * 0.6, 0.7 - p.y * 0.6);
}

float4 cast_shadow(Vertex v) : SV_Position { return float4(from_sun(in_world(v)), 1); }

Fragment project(Vertex v)
{
    float3 p = in_world(v);
    float away = 2.4 + p.z * 0.8 - p.y * 0.6;
    Fragment f;
    f.position = float4(p.x * 1.6, (p.y * 0.8 + p.z * 0.6) * 2.2, away * 1.1 - 0.55, away);
    f.in_light = from_sun(p) * float3(0.5, -0.5, 1) + float3(0.5, 0.5, -0.02);
    f.texel = float3(v.position.x + v.position.z, v.position.y + v.position.z * v.normal.y,
                     0.3 + saturate(dot(v.normal, float3(origin.w, 1, -0.4))));
    return f;
}

float4 shade(Fragment f) : SV_Target
{
    float sun = shadow_map.SampleCmpLevelZero(nearer, f.in_light.xy, f.in_light.z);
    return float4(colors.Sample(trilinear, f.texel.xy).rgb * (0.25 + sun * f.texel.z), 1);
}

float4 shade_rain(Fragment f) : SV_Target { return float4(1.5, 1.5, 2, 1); }

[numthreads(1, 1, 1)] void measure()
{
    float4 sum = 0;
    for (int i = 0; i < 256; i++)
        sum += colors.SampleLevel(trilinear, float2(i & 15, i >> 4) / 16, 0);
    measured[0] = sum / 256;
}

float4 cover_screen(Vertex v) : SV_Position { return float4(v.position.xy * 2 - 1, 0, 1); }

float4 tone_map(float4 position : SV_Position) : SV_Target
{
    float3 color = colors.Load(int3(position.xy, 0)).rgb;
    return float4(color / (color + brightness.g), 1);
}
