/* The error bounds of proofs/native.md. Gappa proves each from this file; see proofs/gappa. */
#pragma once

/* N2 */
#define PAIR_ERROR 0x1p-100
#define QUOTIENT_ERROR 0x1p-98

/* The relative error of a pair in tables.h, which arb checks */
#define TABLE_ERROR 0x1p-105

/* N3: the error over |x|, and the largest rests */
#define REDUCTION_ERROR 0x1p-98
#define LARGEST_ANGLE 0x1p32
#define EXPM1_RADIUS 0x1.64p-10
#define LOG1P_RADIUS 0x1.01p-9
#define SINE_RADIUS 0x1.94p-9
#define COSINE_RADIUS 0x1.94p-9
#define ARCTAN_RADIUS 0x1.01p-9

/* N4: the errors over |r| */
#define EXPM1_SERIES_ERROR 0x1.8p-71
#define LOG1P_SERIES_ERROR 0x1.8p-69
#define SINE_SERIES_ERROR 0x1p-68
#define COSINE_SERIES_ERROR 0x1p-74
#define ARCTAN_SERIES_ERROR 0x1.8p-69

/* N6 to N9: the errors over the result, unless the statement says otherwise */
#define EXP_ERROR 0x1.2p-80
#define EXPM1_ERROR 0x1.cp-71
#define TANH_ERROR 0x1.dp-70
#define SIGMOID_ERROR 0x1.3p-80
#define LOG_ERROR 0x1.ap-68
#define LOG_ABSOLUTE_ERROR 0x1.ap-78
#define POWER_ERROR 0x1.bp-78
#define INTEGER_POWER_ERROR 0x1.1p-90
#define LARGEST_EXPONENT 0x1p10
#define SINE_ERROR 0x1.1p-68
#define TANGENT_FACTOR 0x1.1p1
#define ARCTAN_ERROR 0x1.ap-69
