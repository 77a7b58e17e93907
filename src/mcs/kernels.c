#include "mcs/kernels.h"

extern const struct kernel_variant kernel_portable_64, kernel_portable_128, kernel_portable_256;
extern const struct kernel_variant kernel_avx2_64, kernel_avx2_128, kernel_avx2_256;

const struct kernel_variant *const *kernel_variants(bool portable)
{
#ifdef KERNELS_AVX2
    static const struct kernel_variant *const avx2[] = {&kernel_avx2_64, &kernel_avx2_128,
                                                        &kernel_avx2_256};
    if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt"))
        return avx2;
#else
    (void)portable;
#endif
    static const struct kernel_variant *const anywhere[] = {
        &kernel_portable_64, &kernel_portable_128, &kernel_portable_256};
    return anywhere;
}
