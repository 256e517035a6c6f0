/* The loops for x86-64 with AVX-512. */
#include "level.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <math.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,fma")
#endif

#define LEVEL avx512_level
#define LEVEL_NAME "avx512"
#define WIDTH 8
#define FUSED _mm512_fmadd_pd
#define ROOT _mm512_sqrt_pd

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
