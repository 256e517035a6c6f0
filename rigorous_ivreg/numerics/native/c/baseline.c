/* The loops for any processor. */
#include "level.h"

#include <math.h>

#define LEVEL baseline_level
#define LEVEL_NAME "baseline"
#define WIDTH 2
#ifdef __aarch64__
#include <arm_neon.h>
#define FUSED(a, b, c) ((lanes)vfmaq_f64((float64x2_t)(c), (float64x2_t)(a), (float64x2_t)(b)))
#endif
#define ROOT(x) ((lanes){sqrt((x)[0]), sqrt((x)[1])})
#define ANY(where) (((where)[0] | (where)[1]) != 0)
#define EVERY_OTHER_PAIR(table, i) ((lanes){table[(i)[0]][0], table[(i)[0]][1]})
#define INTERLEAVED(even, odd) {{even[0], odd[0]}, {even[1], odd[1]}}

#include "loops.h"
