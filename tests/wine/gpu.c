#define INITGUID
#include "gpu.h"

#include <d3dcompiler.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const char shader_source[];
__asm__(".data\nshader_source: .incbin \"game.hlsl\"\n.byte 0\n.text");

void must(HRESULT result, const char *what)
{
    if (FAILED(result)) {
        fprintf(stderr, "game: %s gave 0x%lx\n", what, (unsigned long)result);
        exit(1);
    }
}

void release(void *object)
{
    if (object)
        IUnknown_Release((IUnknown *)object);
}

gpu gpu_open(UINT width, UINT height, bool markers)
{
    DXGI_SWAP_CHAIN_DESC swapchain = {
        .BufferDesc = {.Width = width, .Height = height, .Format = DXGI_FORMAT_B8G8R8A8_UNORM},
        .SampleDesc = {.Count = 1},
        .BufferUsage = DXGI_USAGE_RENDER_TARGET_OUTPUT,
        .BufferCount = 3,
        .OutputWindow = CreateWindowA("STATIC", "", WS_POPUP | WS_VISIBLE, 0, 0, width, height,
                                      NULL, NULL, NULL, NULL),
        .Windowed = TRUE,
        .SwapEffect = DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL,
    };
    const D3D_FEATURE_LEVEL level = D3D_FEATURE_LEVEL_11_0;
    gpu g = {0};
    MUST(D3D11CreateDeviceAndSwapChain(NULL, D3D_DRIVER_TYPE_HARDWARE, NULL, 0, &level, 1,
                                       D3D11_SDK_VERSION, &swapchain, &g.swapchain, &g.device, NULL,
                                       &g.context));
    if (markers)
        MUST(ID3D11DeviceContext_QueryInterface(g.context, &IID_ID3DUserDefinedAnnotation,
                                                (void **)&g.markers));
    return g;
}

void gpu_present(const gpu *g)
{
    MUST(IDXGISwapChain_Present(g->swapchain, 0, 0));
    MSG message;
    while (PeekMessageW(&message, NULL, 0, 0, PM_REMOVE))
        DispatchMessageW(&message);
}

void gpu_close(gpu *g)
{
    ID3D11DeviceContext_ClearState(g->context);
    release(g->markers);
    release(g->swapchain);
    release(g->context);
    release(g->device);
}

static void set_name(const gpu *g, void *object, const char *name)
{
    if (g->markers)
        MUST(ID3D11DeviceChild_SetPrivateData((ID3D11DeviceChild *)object,
                                              &WKPDID_D3DDebugObjectName, strlen(name), name));
}

static texture with_views(const gpu *g, ID3D11Texture2D *image)
{
    D3D11_TEXTURE2D_DESC desc;
    ID3D11Texture2D_GetDesc(image, &desc);
    texture t = {.resource = (ID3D11Resource *)image, .width = desc.Width, .height = desc.Height};
    D3D11_SHADER_RESOURCE_VIEW_DESC sampled = {
        .Format = desc.Format,
        .ViewDimension = D3D11_SRV_DIMENSION_TEXTURE2D,
        .Texture2D = {.MipLevels = desc.MipLevels},
    };
    if (desc.BindFlags & D3D11_BIND_DEPTH_STENCIL) {
        D3D11_DEPTH_STENCIL_VIEW_DESC depth = {.Format = DXGI_FORMAT_D16_UNORM,
                                               .ViewDimension = D3D11_DSV_DIMENSION_TEXTURE2D};
        MUST(ID3D11Device_CreateDepthStencilView(g->device, t.resource, &depth, &t.depth));
        sampled.Format = DXGI_FORMAT_R16_UNORM;
    }
    if (desc.BindFlags & D3D11_BIND_SHADER_RESOURCE)
        MUST(ID3D11Device_CreateShaderResourceView(g->device, t.resource, &sampled, &t.sampled));
    if (desc.BindFlags & D3D11_BIND_RENDER_TARGET)
        MUST(ID3D11Device_CreateRenderTargetView(g->device, t.resource, NULL, &t.color));
    return t;
}

texture texture_create(const gpu *g, const char *name, UINT width, UINT height, UINT levels,
                       DXGI_FORMAT format, UINT bind)
{
    D3D11_TEXTURE2D_DESC desc = {
        .Width = width,
        .Height = height,
        .MipLevels = levels,
        .ArraySize = 1,
        .Format = format,
        .SampleDesc = {.Count = 1},
        .Usage = bind ? D3D11_USAGE_DEFAULT : D3D11_USAGE_STAGING,
        .BindFlags = bind,
        .CPUAccessFlags = bind ? 0 : D3D11_CPU_ACCESS_READ,
    };
    ID3D11Texture2D *image;
    MUST(ID3D11Device_CreateTexture2D(g->device, &desc, NULL, &image));
    set_name(g, image, name);
    return with_views(g, image);
}

texture texture_of_swapchain(const gpu *g)
{
    ID3D11Texture2D *image;
    MUST(IDXGISwapChain_GetBuffer(g->swapchain, 0, &IID_ID3D11Texture2D, (void **)&image));
    return with_views(g, image);
}

void texture_destroy(texture *t)
{
    release(t->sampled);
    release(t->color);
    release(t->depth);
    release(t->resource);
    *t = (texture){0};
}

ID3D11Buffer *buffer_create(const gpu *g, const char *name, UINT size, D3D11_USAGE usage, UINT bind,
                            const void *data)
{
    D3D11_BUFFER_DESC desc = {.ByteWidth = size, .Usage = usage, .BindFlags = bind};
    if (usage == D3D11_USAGE_DYNAMIC)
        desc.CPUAccessFlags = D3D11_CPU_ACCESS_WRITE;
    else if (usage == D3D11_USAGE_STAGING)
        desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
    D3D11_SUBRESOURCE_DATA contents = {.pSysMem = data};
    ID3D11Buffer *buffer;
    MUST(ID3D11Device_CreateBuffer(g->device, &desc, data ? &contents : NULL, &buffer));
    set_name(g, buffer, name);
    return buffer;
}

void buffer_write(const gpu *g, ID3D11Buffer *buffer, UINT offset, const void *data, UINT size)
{
    D3D11_MAP mode = offset ? D3D11_MAP_WRITE_NO_OVERWRITE : D3D11_MAP_WRITE_DISCARD;
    D3D11_MAPPED_SUBRESOURCE mapping;
    MUST(ID3D11DeviceContext_Map(g->context, (ID3D11Resource *)buffer, 0, mode, 0, &mapping));
    memcpy((char *)mapping.pData + offset, data, size);
    ID3D11DeviceContext_Unmap(g->context, (ID3D11Resource *)buffer, 0);
}

uint64_t hash_staging(const gpu *g, void *resource, UINT row_size, UINT rows, uint64_t hash)
{
    D3D11_MAPPED_SUBRESOURCE mapping;
    MUST(ID3D11DeviceContext_Map(g->context, resource, 0, D3D11_MAP_READ, 0, &mapping));
    for (const uint8_t *row = mapping.pData; rows--; row += mapping.RowPitch)
        for (UINT x = 0; x < row_size; x++)
            hash = (hash ^ row[x]) * 0x100000001B3;
    ID3D11DeviceContext_Unmap(g->context, resource, 0);
    return hash;
}

typedef struct bytecode {
    ID3DBlob *blob;
    const void *bytes;
    SIZE_T size;
} bytecode;

static bytecode translate(const char *entry, const char *stage)
{
    ID3DBlob *blob = NULL, *log = NULL;
    HRESULT result = D3DCompile(shader_source, strlen(shader_source), "game.hlsl", NULL, NULL,
                                entry, stage, 0, 0, &blob, &log);
    if (log)
        fprintf(stderr, "game: %s\n", (char *)ID3D10Blob_GetBufferPointer(log));
    release(log);
    must(result, entry);
    return (bytecode){blob, ID3D10Blob_GetBufferPointer(blob), ID3D10Blob_GetBufferSize(blob)};
}

shaders shaders_create(const gpu *g, const char *vertex_entry, const char *pixel_entry)
{
    static const D3D11_INPUT_ELEMENT_DESC members[] = {
        {.SemanticName = "POSITION", .Format = DXGI_FORMAT_R32G32B32_FLOAT},
        {.SemanticName = "NORMAL",
         .Format = DXGI_FORMAT_R32G32B32_FLOAT,
         .AlignedByteOffset = offsetof(vertex, normal)},
    };
    shaders s = {0};
    bytecode code = translate(vertex_entry, "vs_5_0");
    MUST(ID3D11Device_CreateVertexShader(g->device, code.bytes, code.size, NULL, &s.vertex));
    MUST(ID3D11Device_CreateInputLayout(g->device, members, ARRAYSIZE(members), code.bytes,
                                        code.size, &s.layout));
    release(code.blob);
    if (pixel_entry) {
        code = translate(pixel_entry, "ps_5_0");
        MUST(ID3D11Device_CreatePixelShader(g->device, code.bytes, code.size, NULL, &s.pixel));
        release(code.blob);
    }
    return s;
}

ID3D11ComputeShader *compute_shader_create(const gpu *g, const char *entry)
{
    bytecode code = translate(entry, "cs_5_0");
    ID3D11ComputeShader *shader;
    MUST(ID3D11Device_CreateComputeShader(g->device, code.bytes, code.size, NULL, &shader));
    release(code.blob);
    return shader;
}

void shaders_bind(const gpu *g, const shaders *s)
{
    ID3D11DeviceContext_IASetInputLayout(g->context, s->layout);
    ID3D11DeviceContext_VSSetShader(g->context, s->vertex, NULL, 0);
    ID3D11DeviceContext_PSSetShader(g->context, s->pixel, NULL, 0);
}

void shaders_destroy(shaders *s)
{
    release(s->layout);
    release(s->vertex);
    release(s->pixel);
}

void pass_begin(const gpu *g, const WCHAR *label, const texture *color, const texture *depth)
{
    static const float sky[4] = {0.3f, 0.4f, 0.6f, 1};
    if (g->markers)
        ID3DUserDefinedAnnotation_BeginEvent(g->markers, label);
    const texture *target = color ? color : depth;
    if (!target)
        return;
    if (color)
        ID3D11DeviceContext_ClearRenderTargetView(g->context, color->color, sky);
    if (depth)
        ID3D11DeviceContext_ClearDepthStencilView(g->context, depth->depth, D3D11_CLEAR_DEPTH, 1,
                                                  0);
    ID3D11DeviceContext_OMSetRenderTargets(g->context, color ? 1 : 0, color ? &color->color : NULL,
                                           depth ? depth->depth : NULL);
    D3D11_VIEWPORT viewport = {.Width = target->width, .Height = target->height, .MaxDepth = 1};
    ID3D11DeviceContext_RSSetViewports(g->context, 1, &viewport);
}

void pass_end(const gpu *g)
{
    ID3D11ShaderResourceView *no_textures[2] = {0};
    ID3D11UnorderedAccessView *no_output = NULL;
    ID3D11DeviceContext_OMSetRenderTargets(g->context, 0, NULL, NULL);
    ID3D11DeviceContext_PSSetShaderResources(g->context, 0, 2, no_textures);
    ID3D11DeviceContext_CSSetShaderResources(g->context, 0, 2, no_textures);
    ID3D11DeviceContext_CSSetUnorderedAccessViews(g->context, 0, 1, &no_output, NULL);
    if (g->markers)
        ID3DUserDefinedAnnotation_EndEvent(g->markers);
}
