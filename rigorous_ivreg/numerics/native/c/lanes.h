/* WIDTH doubles at a time, in the vector types of gcc and clang. Operators act on each lane. */
#pragma once

#define INLINE static inline __attribute__((always_inline))

typedef double lanes __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t bits __attribute__((vector_size(8 * WIDTH))); /* unsigned, so that any arithmetic on them is defined */
typedef int64_t mask __attribute__((vector_size(8 * WIDTH)));  /* all ones where a comparison holds */

#define SIGN_BIT (UINT64_C(1) << 63)
#define FRACTION_BITS ((UINT64_C(1) << 52) - 1)

INLINE lanes all(double x) { return x - (lanes){0}; }
INLINE lanes choose(mask where, lanes yes, lanes no) { return (lanes)((where & (mask)yes) | (~where & (mask)no)); }
INLINE lanes magnitude(lanes x) { return (lanes)((bits)x & ~SIGN_BIT); }
INLINE lanes times_sign_of(lanes sign, lanes x) { return (lanes)((bits)x ^ ((bits)sign & SIGN_BIT)); }
INLINE mask is_nan(lanes x) { return x != x; }
INLINE mask is_infinite(lanes x) { return magnitude(x) == INFINITY; }
INLINE mask is_power_of_two(lanes normal) { return ((bits)normal & FRACTION_BITS) == 0; }

/* Both keep a NaN of either operand. */
INLINE lanes least(lanes a, lanes b) { return choose((a < b) | is_nan(a), a, b); }
INLINE lanes greatest(lanes a, lanes b) { return choose((a > b) | is_nan(a), a, b); }

INLINE lanes nan_unless(mask where, lanes x) { return (lanes)((mask)x | ~where); }

INLINE bool any(mask where) { return ANY(where); }

/* a·b + c, with one rounding or two. A proof that uses it must cover both. */
INLINE lanes mul_add(lanes a, lanes b, lanes c) {
#ifdef FUSED
    return FUSED(a, b, c);
#else
    return a * b + c;
#endif
}

/* The nearest integer to an |x| ≤ 2^51, as a double and in two's complement. Doubles near the shift are 1 apart. */
typedef struct { lanes value; bits index; } integer;

#define INTEGER_SHIFT 0x1.8p52

INLINE integer nearest_integer(lanes x) {
    lanes shifted = x + INTEGER_SHIFT;
    return (integer){shifted - INTEGER_SHIFT, (bits)shifted - (bits)all(INTEGER_SHIFT)};
}

INLINE lanes from_index(bits index) { return (lanes)(index + (bits)all(INTEGER_SHIFT)) - INTEGER_SHIFT; }

/* 2^e for −1022 ≤ e ≤ 1023. Only the low 12 bits of e count. */
INLINE lanes power_of_two(bits e) { return (lanes)((e + 1023) << 52); }

/* The first `count` lanes, from memory at any alignment. The others are 1. */
INLINE lanes load(const char *data, ptrdiff_t stride, ptrdiff_t count) {
    lanes x;
    double one;
    if (__builtin_expect(stride == sizeof one && count == WIDTH, 1)) {
        memcpy(&x, data, sizeof x);
        return x;
    }
    if (stride == 0) {
        memcpy(&one, data, sizeof one);
        return all(one);
    }
    double each[WIDTH];
    for (int i = 0; i < WIDTH; i++) {
        each[i] = 1;
        if (i < count) memcpy(&each[i], data + i * stride, sizeof one);
    }
    memcpy(&x, each, sizeof x);
    return x;
}

INLINE void store(char *data, ptrdiff_t stride, ptrdiff_t count, lanes x) {
    if (__builtin_expect(stride == sizeof(double) && count == WIDTH, 1)) {
        memcpy(data, &x, sizeof x);
        return;
    }
    double each[WIDTH];
    memcpy(each, &x, sizeof x);
    for (int i = 0; i < WIDTH; i++)
        if (i < count) memcpy(data + i * stride, &each[i], sizeof(double));
}
