// Linked into the native programs on Linux, to run before the .NET runtime starts. On a processor that is too old,
// the runtime would abort without saying what is missing.

#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void require_avx2(void)
{
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
        fputs("PianoSep needs a processor with AVX2, which most have had since 2013. This one does not.\n", stderr);
        exit(1);
    }
}
