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
#define ANY(where) (_mm512_movepi64_mask((__m512i)(where)) != 0)

/* The operand of larger or smaller magnitude, with its sign. Of a and −a, they pick different ones. */
#define LARGER(a, b) _mm512_range_pd(a, b, 7)
#define SMALLER(a, b) _mm512_range_pd(a, b, 6)

/* Here an instruction can carry its own direction of rounding, which leaves the thread's mode alone. */
#define DOWNWARD(operation, ...) _mm512_##operation##_round_pd(__VA_ARGS__, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)
#define UPWARD(operation, ...) _mm512_##operation##_round_pd(__VA_ARGS__, _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC)

/* The pairs in table[i[0]], table[i[2]], table[i[4]] and table[i[6]]. Gather instructions are slower. */
#define TWO_PAIRS(table, i) _mm256_loadu2_m128d(table[(i)[2]], table[(i)[0]])
#define EVERY_OTHER_PAIR(table, i) \
    _mm512_insertf64x4(_mm512_castpd256_pd512(TWO_PAIRS(table, i)), TWO_PAIRS(table, i + 4), 1)
#define INTERLEAVED(even, odd) {_mm512_unpacklo_pd(even, odd), _mm512_unpackhi_pd(even, odd)}

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
