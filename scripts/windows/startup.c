// What the NativeAOT runtime expects from Microsoft's static C library, which a build on Linux does not have:
// the entry point, static and thread-local initialisers, atexit, the stack cookie, and new and delete.
// Compile with -DPROGRAM or -DLIBRARY. No Windows header is at hand, so the few declarations are written out.

#include <stddef.h>
#include <stdint.h>

#define IMPORTED __declspec(dllimport)
#define IN_SECTION(name) __attribute__((section(name), used))

enum { PROCESS_DETACH = 0, PROCESS_ATTACH = 1, THREAD_ATTACH = 2 };

typedef void (*Procedure)(void);
typedef void (*ThreadCallback)(void *module, uint32_t reason, void *reserved);

void *malloc(size_t size);
void free(void *memory);
IMPORTED unsigned char SystemFunction036(void *buffer, uint32_t size); // RtlGenRandom

// The compiler refers to this from any code that uses floating point.
int _fltused = 0x9875;

// ---- Initialisers. The linker sorts sections by the part after "$", so each pair brackets a table of pointers.

IN_SECTION(".CRT$XIA") const Procedure c_initialisers_begin = 0;
IN_SECTION(".CRT$XIZ") const Procedure c_initialisers_end = 0;
IN_SECTION(".CRT$XCA") const Procedure cpp_initialisers_begin = 0;
IN_SECTION(".CRT$XCZ") const Procedure cpp_initialisers_end = 0;
IN_SECTION(".CRT$XDA") const Procedure thread_initialisers_begin = 0;
IN_SECTION(".CRT$XDZ") const Procedure thread_initialisers_end = 0;

static void run_table(const Procedure *begin, const Procedure *end)
{
    // Volatile, since the compiler believes that nothing lies between two separate objects.
    for (const volatile Procedure *volatile entry = begin + 1; entry < end; entry++) {
        if (*entry) {
            (*entry)();
        }
    }
}

// ---- Thread-local storage. The loader finds it through _tls_used.

uint32_t _tls_index;
IN_SECTION(".tls") char _tls_start = 0;
IN_SECTION(".tls$ZZZ") char _tls_end = 0;
__declspec(thread) char __tls_guard;

void __dyn_tls_on_demand_init(void)
{
    if (!__tls_guard) {
        __tls_guard = 1;
        run_table(&thread_initialisers_begin, &thread_initialisers_end);
    }
}

void __dyn_tls_init(void *module, uint32_t reason, void *reserved)
{
    if (reason == THREAD_ATTACH) {
        __dyn_tls_on_demand_init();
    }
}

IN_SECTION(".CRT$XLA") const ThreadCallback thread_callbacks_begin = 0;
IN_SECTION(".CRT$XLC") const ThreadCallback thread_callback = __dyn_tls_init;
IN_SECTION(".CRT$XLZ") const ThreadCallback thread_callbacks_end = 0;

IN_SECTION(".rdata$T") const struct {
    const void *start, *end, *index, *callbacks;
    uint32_t zero_fill, characteristics;
} _tls_used = {&_tls_start, &_tls_end, &_tls_index, &thread_callbacks_begin + 1, 0, 0};

// ---- atexit

enum { MOST_EXIT_HANDLERS = 64 };
static Procedure exit_handlers[MOST_EXIT_HANDLERS];
static int exit_handler_count;

int atexit(Procedure handler)
{
    int slot = __atomic_fetch_add(&exit_handler_count, 1, __ATOMIC_SEQ_CST);
    if (slot >= MOST_EXIT_HANDLERS) {
        return -1;
    }
    exit_handlers[slot] = handler;
    return 0;
}

static void run_exit_handlers(void)
{
    for (int slot = MOST_EXIT_HANDLERS - 1; slot >= 0; slot--) {
        if (exit_handlers[slot]) {
            exit_handlers[slot]();
        }
    }
}

// ---- The stack cookie and control-flow guard. These helpers must keep every register, so they are in assembly.

uint64_t __security_cookie = 0x2B992DDFA232;

// While an exception unwinds, go on to the next handler.
int __GSHandlerCheck(void) { return 1; }

void call_unchecked(void);
const Procedure __guard_dispatch_icall_fptr = call_unchecked;

// "int $0x29" is __fastfail, with its reason in ecx.
__asm__(
    ".text\n"
    ".globl call_unchecked, __security_check_cookie, __report_rangecheckfailure\n"
    "call_unchecked:\n"
    "    jmp *%rax\n"
    "__security_check_cookie:\n"
    "    cmp __security_cookie(%rip), %rcx\n"
    "    jne 1f\n"
    "    ret\n"
    "1:  mov $2, %ecx\n"
    "    int $0x29\n"
    "__report_rangecheckfailure:\n"
    "    mov $8, %ecx\n"
    "    int $0x29\n");

// ---- C++'s nothrow new, and delete, under their mangled names.

const char nothrow __asm__("?nothrow@std@@3Unothrow_t@1@B") = 0;
void *new_object(size_t size, const void *tag) __asm__("??2@YAPEAX_KAEBUnothrow_t@std@@@Z");
void *new_array(size_t size, const void *tag) __asm__("??_U@YAPEAX_KAEBUnothrow_t@std@@@Z");
void delete_object(void *memory) __asm__("??3@YAXPEAX_K@Z");
void delete_array(void *memory) __asm__("??_V@YAXPEAX@Z");

void *new_object(size_t size, const void *tag) { return malloc(size ? size : 1); }
void *new_array(size_t size, const void *tag) { return new_object(size, tag); }
void delete_object(void *memory) { free(memory); }
void delete_array(void *memory) { free(memory); }

// ---- Entry points

static void initialise(void)
{
    uint64_t random;
    if (SystemFunction036(&random, sizeof random)) {
        __security_cookie = random >> 16;
    }
    run_table(&c_initialisers_begin, &c_initialisers_end);
    run_table(&cpp_initialisers_begin, &cpp_initialisers_end);
    __dyn_tls_on_demand_init();
}

#ifdef PROGRAM

int wmain(int count, wchar_t **arguments);
IMPORTED int _configure_wide_argv(int mode);
IMPORTED int _initialize_wide_environment(void);
IMPORTED int _crt_atexit(Procedure handler);
IMPORTED int *__p___argc(void);
IMPORTED wchar_t ***__p___wargv(void);
IMPORTED void exit(int status);

void wmainCRTStartup(void)
{
    enum { WILDCARDS_UNEXPANDED = 1 };
    _configure_wide_argv(WILDCARDS_UNEXPANDED);
    _initialize_wide_environment();
    initialise();
    _crt_atexit(run_exit_handlers);
    exit(wmain(*__p___argc(), *__p___wargv()));
}

#else

int DllMain(void *module, uint32_t reason, void *reserved);

int _DllMainCRTStartup(void *module, uint32_t reason, void *reserved)
{
    if (reason == PROCESS_ATTACH) {
        initialise();
    }
    int succeeded = DllMain(module, reason, reserved);
    if (reason == PROCESS_DETACH) {
        run_exit_handlers();
    }
    return succeeded;
}

#endif
