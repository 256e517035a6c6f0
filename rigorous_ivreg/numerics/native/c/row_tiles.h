/* The solver's two passes, a tile of rows at a time, so that each reads the data once (proofs/solver.md, S16). */
#pragma once

#include "lanes.h"
#include "passes.h"

/* GROUP × RUN vectors of products fit in the registers. A tile is filled with zeros up to a multiple of STEP. */
enum { GROUP = 4, RUN = WIDTH == 8 ? 4 : 2, STEP = RUN * WIDTH };
_Static_assert(SHORTEST_TILE % STEP == 0 && TILE % SHORTEST_TILE == 0, "the zeros must fit in the tile");

#ifdef __clang__ /* given a count, it would unroll before inlining shows the length of the loop */
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 8")
#endif

/* The rows from `start` on: `count` of the data, and zeros up to `padded`. */
typedef struct { ptrdiff_t start, count, padded; } span;

INLINE ptrdiff_t smaller(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }

INLINE span span_at(ptrdiff_t start, ptrdiff_t tile, ptrdiff_t length) {
    ptrdiff_t count = smaller(tile, length - start);
    return (span){start, count, (count + STEP - 1) / STEP * STEP};
}

INLINE lanes get(const double *at) { return load((const char *)at, sizeof *at, WIDTH); }
INLINE void put(double *at, lanes x) { store((char *)at, sizeof *at, WIDTH, x); }

INLINE const char *place(const matrix *t, ptrdiff_t line, ptrdiff_t i) {
    return t->data + line * t->line_stride + i * t->stride;
}

INLINE double entry(const matrix *t, ptrdiff_t line, ptrdiff_t i) {
    double x;
    memcpy(&x, place(t, line, i), sizeof x);
    return x;
}

INLINE double sum_of_lanes(lanes x) {
#if WIDTH == 8
    x += (lanes){x[4], x[5], x[6], x[7], x[0], x[1], x[2], x[3]};
#endif
#if WIDTH >= 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

INLINE void pad(double *line, span rows) {
    for (ptrdiff_t i = rows.count; i < rows.padded; i++) line[i] = 0;
}

/* ((x − centre)·scale)·root for one line of a matrix: the operations of D1 and S1, in their order. */
static void fill_line(double *out, const matrix *source, ptrdiff_t line, span rows, double centre, double scale,
                      const double *roots) {
    const char *from = place(source, line, rows.start);
    ptrdiff_t stride = source->stride, i = 0;
    if (stride == sizeof(double))
        for (; i + WIDTH <= rows.count; i += WIDTH) {
            __builtin_prefetch((const void *)((uintptr_t)from + (uintptr_t)(i + TILE) * sizeof(double)), 0, 2);
            put(out + i, (load(from + i * stride, sizeof(double), WIDTH) - centre) * scale * get(roots + i));
        }
    for (; i < rows.count; i++) out[i] = (entry(source, line, rows.start + i) - centre) * scale * roots[i];
    pad(out, rows);
}

static double sum_of_squares(const double *line, span rows) {
    lanes sums[RUN] = {{0}};
    for (ptrdiff_t i = 0; i < rows.padded; i += STEP)
        UNROLLED for (int v = 0; v < RUN; v++) {
            lanes x = get(line + i + v * WIDTH);
            sums[v] = mul_add(x, x, sums[v]);
        }
    UNROLLED for (int v = 1; v < RUN; v++) sums[0] += sums[v];
    return sum_of_lanes(sums[0]);
}

INLINE ptrdiff_t terms_of(const working_rows *design) { return design->columns.lines + design->intercept; }

/* Write the root weights and B̂ᵀ for these rows, and add to the sums of squares. */
static void fill_tile(const working_rows *design, span rows, double *roots, double *tile, double *squares) {
    for (ptrdiff_t i = 0; i < rows.padded; i += WIDTH) put(roots + i, all(1));
    if (design->roots.data) fill_line(roots, &design->roots, 0, rows, 0, 1, roots);
    pad(roots, rows);
    if (design->intercept) memcpy(tile, roots, (size_t)rows.padded * sizeof *roots);
    for (ptrdiff_t j = 0; j < design->columns.lines; j++)
        fill_line(tile + (j + design->intercept) * PITCH, &design->columns, j, rows, entry(&design->centre, j, 0),
                  entry(&design->scale, j, 0), roots);
    for (ptrdiff_t j = 0; j < terms_of(design); j++) squares[j] += sum_of_squares(tile + j * PITCH, rows);
}

/* Columns `first` to `first + group` of a factor, packed so that a product reads them in order. */
INLINE void pack(const matrix *factor, ptrdiff_t first, int group, double (*packed)[GROUP]) {
    for (ptrdiff_t k = 0; k < factor->lines; k++)
        UNROLLED for (int a = 0; a < group; a++) packed[k][a] = entry(factor, k, first + a);
}

/* fl(B̂·z) on STEP rows, for `group` packed columns z. */
INLINE void multiply_step(const double *tile, ptrdiff_t terms, double (*packed)[GROUP], int group,
                          lanes (*products)[RUN]) {
    UNROLLED for (int a = 0; a < group; a++)
        UNROLLED for (int v = 0; v < RUN; v++) products[a][v] = all(0);
    for (ptrdiff_t k = 0; k < terms; k++)
        UNROLLED for (int v = 0; v < RUN; v++) {
            lanes b = get(tile + k * PITCH + v * WIDTH);
            UNROLLED for (int a = 0; a < group; a++) products[a][v] = mul_add(b, all(packed[k][a]), products[a][v]);
        }
}

/* Run `call` on groups of columns that cover `count`. It sees `first`, and `group` as a constant. */
#define IN_GROUPS(count, call) \
    do { \
        ptrdiff_t first = 0; \
        for (const int group = GROUP; first + group <= (count); first += group) call; \
        for (const int group = 2; first + group <= (count); first += group) call; \
        for (const int group = 1; first + group <= (count); first += group) call; \
    } while (0)

INLINE void whiten_group(const double *tile, span rows, const matrix *guess, ptrdiff_t first, int group, double *out) {
    double packed[MOST_TERMS][GROUP];
    pack(guess, first, group, packed);
    for (ptrdiff_t i = 0; i < rows.padded; i += STEP) {
        lanes products[GROUP][RUN];
        multiply_step(tile + i, guess->lines, packed, group, products);
        UNROLLED for (int a = 0; a < group; a++)
            UNROLLED for (int v = 0; v < RUN; v++) put(out + (first + a) * PITCH + i + v * WIDTH, products[a][v]);
    }
}

/* Add the products of lines j and k with `group` lines from `first` on. If k is j, they count once. */
INLINE void gram_group(const double *tile, span rows, ptrdiff_t terms, ptrdiff_t j, ptrdiff_t k, ptrdiff_t first,
                       int group, double *gram) {
    lanes with_j[GROUP] = {{0}}, with_k[GROUP] = {{0}};
    for (ptrdiff_t i = 0; i < rows.padded; i += WIDTH) {
        lanes x = get(tile + j * PITCH + i), y = get(tile + k * PITCH + i);
        UNROLLED for (int a = 0; a < group; a++) {
            lanes other = get(tile + (first + a) * PITCH + i);
            with_j[a] = mul_add(x, other, with_j[a]);
            with_k[a] = mul_add(y, other, with_k[a]);
        }
    }
    UNROLLED for (int a = 0; a < group; a++) {
        gram[j * terms + first + a] += sum_of_lanes(with_j[a]);
        if (k != j) gram[k * terms + first + a] += sum_of_lanes(with_k[a]);
    }
}

static void gram_pass(const working_rows *design, const matrix *guess, ptrdiff_t length, double *scratch, double *gram,
                      double *squares) {
    ptrdiff_t terms = terms_of(design);
    double *tile = scratch + 4 * PITCH, *whitened = guess->data ? tile + terms * PITCH : tile;
    for (ptrdiff_t start = 0; start < design->columns.length; start += length) {
        span rows = span_at(start, length, design->columns.length);
        fill_tile(design, rows, scratch, tile, squares);
        if (guess->data) IN_GROUPS(terms, whiten_group(tile, rows, guess, first, group, whitened));
        for (ptrdiff_t j = 0; j < terms; j += 2) {
            ptrdiff_t k = smaller(j + 1, terms - 1);
            IN_GROUPS(k + 1, gram_group(whitened, rows, terms, j, k, first, group, gram));
        }
    }
    for (ptrdiff_t j = 0; j < terms; j++)
        for (ptrdiff_t k = 0; k < j; k++) gram[k * terms + j] = gram[j * terms + k];
}

/* m̂, r̂ and ĥ (S5), on three lines. */
static void fill_outcomes(const working_outcomes *outcomes, span rows, const double *roots, double *lines) {
    fill_line(lines, &outcomes->lo, 0, rows, outcomes->shift, outcomes->factor, roots);
    fill_line(lines + PITCH, &outcomes->hi, 0, rows, outcomes->shift, outcomes->factor, roots);
    for (ptrdiff_t i = 0; i < rows.padded; i += WIDTH) {
        lanes lo = get(lines + i), hi = get(lines + PITCH + i);
        put(lines + i, hi + lo);
        put(lines + PITCH + i, hi - lo);
        put(lines + 2 * PITCH + i, greatest(hi, -lo));
    }
}

/* Add one tile to the sums of `group` queries. `kept` is this tile's place in the first of the q lines of n weights. */
INLINE void sweep_group(const double *tile, const double *outcomes, span rows, const matrix *z, ptrdiff_t first,
                        int group, double *sums, double *kept, ptrdiff_t length) {
    double packed[MOST_TERMS][GROUP], weights[GROUP][TILE];
    lanes centres[GROUP] = {{0}}, radii[GROUP] = {{0}}, sizes[GROUP] = {{0}};
    pack(z, first, group, packed);
    for (ptrdiff_t i = 0; i < rows.padded; i += STEP) {
        lanes g[GROUP][RUN];
        multiply_step(tile + i, z->lines, packed, group, g);
        if (kept)
            UNROLLED for (int a = 0; a < group; a++)
                UNROLLED for (int v = 0; v < RUN; v++) put(weights[a] + i + v * WIDTH, g[a][v]);
        UNROLLED for (int v = 0; v < RUN; v++) {
            const double *at = outcomes + i + v * WIDTH;
            UNROLLED for (int a = 0; a < group; a++) {
                centres[a] = mul_add(g[a][v], get(at), centres[a]);
                radii[a] = mul_add(magnitude(g[a][v]), get(at + PITCH), radii[a]);
                sizes[a] = mul_add(magnitude(g[a][v]), get(at + 2 * PITCH), sizes[a]);
            }
        }
    }
    UNROLLED for (int a = 0; a < group; a++) {
        sums[first + a] += sum_of_lanes(centres[a]);
        sums[z->length + first + a] += sum_of_lanes(radii[a]);
        sums[2 * z->length + first + a] += sum_of_lanes(sizes[a]);
        if (kept) memcpy(kept + (first + a) * length, weights[a], (size_t)rows.count * sizeof *kept);
    }
}

static void sweep_pass(const working_rows *design, const working_outcomes *outcomes, const matrix *z, double *scratch,
                       double *sums, double *squares, double *kept) {
    ptrdiff_t length = design->columns.length;
    double *lines = scratch + PITCH, *tile = scratch + 4 * PITCH;
    for (ptrdiff_t start = 0; start < length; start += TILE) {
        span rows = span_at(start, TILE, length);
        fill_tile(design, rows, scratch, tile, squares);
        fill_outcomes(outcomes, rows, scratch, lines);
        squares[terms_of(design)] += sum_of_squares(lines + 2 * PITCH, rows);
        double *weights = kept && z->length ? kept + start : NULL;
        IN_GROUPS(z->length, sweep_group(tile, lines, rows, z, first, group, sums, weights, length));
    }
}
