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
#define ANY(where) (_mm256_movemask_pd((__m256d)(where)) != 0)

/* The pairs in table[i[0]] and table[i[2]]. Gather instructions are slower. */
#define EVERY_OTHER_PAIR(table, i) _mm256_loadu2_m128d(table[(i)[2]], table[(i)[0]])
#define INTERLEAVED(even, odd) {_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)}

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
