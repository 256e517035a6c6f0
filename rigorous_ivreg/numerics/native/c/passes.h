/* The arguments of the loops over rows. row_tiles.h and transpose.h run them,
   and pass_methods.h reads them from Python. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A tile holds up to TILE rows of the data, a term to each line. Lines are PITCH apart, which spreads them over the
   cache. A length of tile must be a multiple of SHORTEST_TILE. */
enum { TILE = 256, SHORTEST_TILE = 32, PITCH = TILE + 8, MOST_TERMS = 64 };

/* A line each for the root weights, m̂, r̂ and ĥ, then the lines of B̂ᵀ and of Q̂ᵀ. It starts at a multiple of 64. */
#define SCRATCH_DOUBLES(terms) ((4 + 2 * (size_t)(terms)) * PITCH)

/* Doubles at any alignment, with strides in bytes. A vector is one line. `data` is NULL for an argument left out. */
typedef struct {
    const char *data;
    ptrdiff_t lines, length, line_stride, stride;
} matrix;

/* B̂ᵀ: a line of ones if there is an intercept, and then (columns − centre)·scale; all times the root weights. */
typedef struct {
    matrix columns, centre, scale, roots;
    bool intercept;
} working_rows;

/* The halves of the ends are (end − shift)·factor, times the root weights. */
typedef struct {
    matrix lo, hi;
    double shift, factor;
} working_outcomes;

/* The outputs are C-ordered. Those that are sums start at zero. */
typedef struct {
    /* Copy (n, k) to k lines that are `pitch` doubles apart. Returns whether every entry is finite. */
    bool (*transpose)(const matrix *source, double *copy, ptrdiff_t pitch);
    /* Q̂ᵀQ̂ for Q̂ = fl(B̂·guess), and the p sums of squares of B̂. */
    void (*gram)(const working_rows *rows, const matrix *guess, ptrdiff_t tile, double *scratch, double *gram,
                 double *squares);
    /* The (3, q) sums for ĝ = fl(B̂·z), the p + 1 sums of squares of B̂ and ĥ, and ĝ itself unless `kept` is NULL. */
    void (*sweep)(const working_rows *rows, const working_outcomes *outcomes, const matrix *z, double *scratch,
                  double *sums, double *squares, double *kept);
} row_loops;
