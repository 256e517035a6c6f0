/* The loops for x86-64 with AVX2 and FMA. */
#include "level.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <math.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LEVEL avx2_level
#define LEVEL_NAME "avx2"
#define WIDTH 4
#define FUSED _mm256_fmadd_pd
#define ROOT _mm256_sqrt_pd

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
