// Compiles HLSL with Microsoft's own compilers, set up as wgpu sets them up. It is built with mingw and run under wine.
// Usage: hlsl.exe fxc|dxc FILE ENTRY PROFILE. Prints the compiler's messages, and exits 0 if the shader compiled.
//
// The few Windows declarations are written out, so that any C compiler can check this file.

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

typedef void (*Function)(void);
void *LoadLibraryA(const char *name);
Function GetProcAddress(void *library, const char *name);

typedef struct {
    uint32_t first;
    uint16_t second, third;
    uint8_t rest[8];
} Guid;

// A COM object. Its methods are numbered from IUnknown's three.
typedef struct {
    const Function *methods;
} Object;

// DxcBuffer.
typedef struct {
    const void *text;
    size_t size;
    uint32_t encoding;
} Source;

enum { BLOB_POINTER = 3, BLOB_SIZE = 4, COMPILER_COMPILE = 3, RESULT_STATUS = 3, RESULT_ERRORS = 5 };
enum { FXC_ENABLE_STRICTNESS = 1 << 11, UTF8 = 65001, LONGEST_NAME = 256, UNUSABLE = 2 };

static const Guid DXC_COMPILER = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const Guid I_DXC_COMPILER_3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const Guid I_DXC_RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "cannot %s\n", what);
        exit(UNUSABLE);
    }
}

static Function import(const char *library, const char *name) {
    void *loaded = LoadLibraryA(library);
    require(loaded != NULL, "load the compiler");
    Function function = GetProcAddress(loaded, name);
    require(function != NULL, "find the compiler's entry point");
    return function;
}

static void print_blob(Object *blob) {
    if (blob != NULL) {
        const char *text = ((const char *(*)(Object *))blob->methods[BLOB_POINTER])(blob);
        printf("%.*s", (int)((size_t (*)(Object *))blob->methods[BLOB_SIZE])(blob), text);
    }
}

static int32_t fxc(const Source *source, const char *entry, const char *profile) {
    typedef int32_t (*Compile)(const void *, size_t, const char *, const void *, const void *, const char *,
                               const char *, uint32_t, uint32_t, Object **, Object **);
    Compile compile = (Compile)import("d3dcompiler_47.dll", "D3DCompile");
    Object *code = NULL, *messages = NULL;
    int32_t status =
        compile(source->text, source->size, "shader", NULL, NULL, entry, profile, FXC_ENABLE_STRICTNESS, 0, &code, &messages);
    print_blob(messages);
    return status;
}

static int32_t dxc(const Source *source, const char *entry, const char *profile) {
    typedef int32_t (*Create)(const Guid *, const Guid *, Object **);
    typedef int32_t (*Compile)(Object *, const Source *, const wchar_t **, uint32_t, void *, const Guid *, Object **);
    wchar_t wide_entry[LONGEST_NAME] = {0}, wide_profile[LONGEST_NAME] = {0};
    mbstowcs(wide_entry, entry, LONGEST_NAME - 1);
    mbstowcs(wide_profile, profile, LONGEST_NAME - 1);
    const wchar_t *arguments[] = {L"-E", wide_entry, L"-T", wide_profile, L"-HV", L"2018", L"-no-warnings", L"-Ges"};

    Object *compiler = NULL, *result = NULL, *messages = NULL;
    Create create = (Create)import("dxcompiler.dll", "DxcCreateInstance");
    require(create(&DXC_COMPILER, &I_DXC_COMPILER_3, &compiler) >= 0, "create the compiler");
    Compile compile = (Compile)compiler->methods[COMPILER_COMPILE];
    uint32_t count = sizeof arguments / sizeof *arguments;
    require(compile(compiler, source, arguments, count, NULL, &I_DXC_RESULT, &result) >= 0, "run the compiler");
    int32_t status = -1;
    ((int32_t (*)(Object *, int32_t *))result->methods[RESULT_STATUS])(result, &status);
    ((int32_t (*)(Object *, Object **))result->methods[RESULT_ERRORS])(result, &messages);
    print_blob(messages);
    return status;
}

int main(int count, char **words) {
    require(count == 5, "run without four arguments: fxc|dxc FILE ENTRY PROFILE");
    FILE *file = fopen(words[2], "rb");
    require(file != NULL && fseek(file, 0, SEEK_END) == 0, "open the shader");
    size_t size = (size_t)ftell(file);
    char *text = malloc(size);
    rewind(file);
    require(text != NULL && fread(text, 1, size, file) == size, "read the shader");
    fclose(file);

    Source source = {text, size, UTF8};
    int32_t status = (strcmp(words[1], "fxc") == 0 ? fxc : dxc)(&source, words[3], words[4]);
    free(text);
    return status < 0;
}
