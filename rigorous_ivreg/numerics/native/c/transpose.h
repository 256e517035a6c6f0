/* Copy a table of rows into columns, and find in the same reading whether all of it is finite. */
#pragma once

#include "row_tiles.h"

enum { PANEL = 16 }; /* columns that are written side by side */

/* Copy columns j and j + 1 of WIDTH rows. Like the next function, it returns zeros if all that it copied is finite. */
INLINE lanes copy_two_columns(const matrix *from, ptrdiff_t i, ptrdiff_t j, double *copy, ptrdiff_t pitch) {
    static const int order[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const double *rows[WIDTH];
    UNROLLED for (int k = 0; k < WIDTH; k++) rows[k] = (const double *)(const void *)place(from, i + k, j);
    lanes even = EVERY_OTHER_PAIR(rows, order), odd = EVERY_OTHER_PAIR(rows, order + 1);
    lanes columns[2] = INTERLEAVED(even, odd);
    put(copy + j * pitch + i, columns[0]);
    put(copy + (j + 1) * pitch + i, columns[1]);
    return (even - even) + (odd - odd);
}

INLINE lanes copy_column(const matrix *from, ptrdiff_t i, ptrdiff_t stop, ptrdiff_t j, double *line) {
    lanes zeros = all(0);
    for (; i < stop; i += WIDTH) {
        lanes x = load(place(from, i, j), from->line_stride, smaller(WIDTH, stop - i));
        store((char *)(line + i), sizeof *line, smaller(WIDTH, stop - i), x);
        zeros += x - x;
    }
    return zeros;
}

static bool transpose_pass(const matrix *source, double *copy, ptrdiff_t pitch) {
    const matrix from = *source;
    bool aligned = ((uintptr_t)from.data | (uintptr_t)from.line_stride) % sizeof *copy == 0;
    bool in_pairs = aligned && from.stride == sizeof *copy && from.length >= 2;
    ptrdiff_t paired = in_pairs ? from.lines / WIDTH * WIDTH : 0;
    bits faults = {0};
    for (ptrdiff_t start = 0; start < paired; start += TILE)
        for (ptrdiff_t panel = 0; panel < from.length; panel += PANEL)
            for (ptrdiff_t i = start; i < smaller(start + TILE, paired); i += WIDTH)
                for (ptrdiff_t j = panel; j < smaller(panel + PANEL, from.length); j += 2)
                    faults |= (bits)copy_two_columns(&from, i, smaller(j, from.length - 2), copy, pitch);
    for (ptrdiff_t start = paired; start < from.lines; start += TILE)
        for (ptrdiff_t j = 0; j < from.length; j++)
            faults |= (bits)copy_column(&from, start, smaller(start + TILE, from.lines), j, copy + j * pitch);
    return !any(faults != 0);
}
