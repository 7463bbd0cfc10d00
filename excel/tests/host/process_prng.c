/* bcryptprimitives.dll for Wine 8, which lacks it. Windows 10 has it, and Rust's standard library uses it. */

#include <windows.h>

BOOLEAN WINAPI SystemFunction036(void *buffer, ULONG length);

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T length) {
    return SystemFunction036(buffer, (ULONG)length);
}
