// Whether a VBA Declare passes what a C prototype takes. test_vba.py compiles one assertion for each Declare.

#include <esgkit.h>

struct Byte;
struct Long;
struct LongPtr;
struct LongLong;
struct Currency;
struct Double;

template <class C, class Vba> constexpr bool carries = false;
template <> constexpr bool carries<void, void> = true;
template <> constexpr bool carries<char, Byte> = true;
template <> constexpr bool carries<double, Double> = true;
template <> constexpr bool carries<int32_t, Long> = true;
template <> constexpr bool carries<uint32_t, Long> = true;
template <> constexpr bool carries<size_t, LongPtr> = true;
template <> constexpr bool carries<uint64_t, LongLong> = sizeof(void *) == 8;
template <> constexpr bool carries<uint64_t, Currency> = sizeof(void *) == 4;
template <> constexpr bool carries<int64_t, LongLong> = sizeof(void *) == 8;
template <> constexpr bool carries<int64_t, Currency> = sizeof(void *) == 4;
template <class C> constexpr bool carries<C *, LongPtr> = __is_class(C);
template <class C, class Vba> constexpr bool carries<C *, Vba *> = carries<C, Vba>;
template <class C, class Vba> constexpr bool carries<const C *, Vba *> = carries<C, Vba>;

template <class Result, class... Parameters, class VbaResult, class... VbaParameters>
constexpr bool matches(Result (*)(Parameters...), VbaResult (*)(VbaParameters...)) {
    return carries<Result, VbaResult> && (carries<Parameters, VbaParameters> && ...);
}
