/* Our own baselines: the same work as three of our kernels, as tight as we could write it in C.
   Agents are kept in cell order, and each row of three cells is read a vector at a time. No walls. */

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __AVX512F__
enum { W = 16 };
#else
enum { W = 8 };
#endif
typedef float vec __attribute__((vector_size(4 * W), aligned(4)));
typedef int32_t mask __attribute__((vector_size(4 * W)));

static inline vec at(const float *p) { return *(const vec *)p; }
static inline vec kept(mask m, vec v) { return (vec)(m & (mask)v); }
static inline mask below(int count) {
    mask lanes;
    for (int k = 0; k < W; k++) lanes[k] = k;
    return lanes < count;
}
static inline float sum(vec v) {
    float total = 0;
    for (int k = 0; k < W; k++) total += v[k];
    return total;
}

/* `state` has rows x, y, hx, hy of n + W numbers; so has `sorted`. Returns each cell's first agent. */
static int *sort(int n, int side, float box, const float *state, float *sorted, int *home) {
    int *start = calloc(side * side + 2, sizeof(int)), row = n + W;
    float per = side / box * 0.999999f;
    for (int i = 0; i < n; i++) home[i] = (int)(state[row + i] * per) * side + (int)(state[i] * per);
    for (int i = 0; i < n; i++) start[home[i] + 2]++;
    for (int c = 2; c < side * side + 2; c++) start[c] += start[c - 1];
    for (int i = 0; i < n; i++) {
        int slot = start[home[i] + 1]++;
        for (int k = 0; k < 4; k++) sorted[k * row + slot] = state[k * row + i];
    }
    return start;
}

/* Runs MEET for each vector of candidates, with their offsets dx and dy, and then DONE for agent i. */
#define EACH_AGENT(BEGIN, MEET, DONE)                                                                  \
    for (int cy = 0; cy < side; cy++)                                                                  \
        for (int cx = 0; cx < side; cx++) {                                                            \
            int low[6], high[6], runs = 0;                                                             \
            float shift_x[6], shift_y[6];                                                              \
            for (int near = cy - 1; near <= cy + 1; near++) {                                          \
                int turns = (near >= side) - (near < 0), base = (near - turns * side) * side;          \
                low[runs] = start[base + cx - (cx > 0)], high[runs] = start[base + cx + 1 + (cx < side - 1)]; \
                shift_x[runs] = 0, shift_y[runs++] = turns * box;                                      \
                if (cx == 0 || cx == side - 1) {                                                       \
                    low[runs] = start[base + side - 1 - cx], high[runs] = start[base + side - cx];     \
                    shift_x[runs] = cx ? box : -box, shift_y[runs++] = turns * box;                    \
                }                                                                                      \
            }                                                                                          \
            for (int i = start[cy * side + cx]; i < start[cy * side + cx + 1]; i++) {                  \
                BEGIN;                                                                                 \
                for (int r = 0; r < runs; r++)                                                         \
                    for (int j = low[r]; j < high[r]; j += W) {                                        \
                        vec dx = at(x + j) - (x[i] - shift_x[r]), dy = at(y + j) - (y[i] - shift_y[r]); \
                        vec square = dx * dx + dy * dy;                                                \
                        mask seen = (square < sight * sight) & below(high[r] - j);                     \
                        MEET;                                                                          \
                    }                                                                                  \
                DONE;                                                                                  \
            }                                                                                          \
        }

#define SORTED                                                                             \
    int row = n + W, side = box / sight, *start = sort(n, side, box, state, sorted, home); \
    const float *x = sorted, *y = x + row, *hx = y + row, *hy = hx + row

static inline float wrapped(float a, float box) { return a + (a < 0 ? box : a >= box ? -box : 0); }

void vicsek(int steps, int n, float box, float sight, float speed, float noise, float *state, float *sorted, int *home) {
    static uint32_t drawn;
    for (; steps--; drawn += n) {
        SORTED;
        EACH_AGENT(vec ax = {0}; vec ay = {0}, ax += kept(seen, at(hx + j)); ay += kept(seen, at(hy + j)),
                   state[2 * row + i] = sum(ax); state[3 * row + i] = sum(ay))
#pragma GCC ivdep
        for (int i = 0; i < n; i++) {
            uint32_t bits = (drawn + i) * 0x9E3779B9u;
            bits = (bits ^ bits >> 16) * 0x85EBCA6Bu;
            bits = (bits ^ bits >> 13) * 0xC2B2AE35u;
            float a = 0.25f * noise * 0x1p-32f * (int32_t)bits, q = a * a;
            float s = a * (1 - q * (1 / 6.f - q * (1 / 120.f - q / 5040))), c = 1 - q * (.5f - q * (1 / 24.f - q / 720));
            float c2 = c * c - s * s, s2 = 2 * s * c, c4 = c2 * c2 - s2 * s2, s4 = 2 * s2 * c2;
            float ax = state[2 * row + i], ay = state[3 * row + i], scale = 1 / sqrtf(ax * ax + ay * ay + 1e-30f);
            state[2 * row + i] = scale * (c4 * ax - s4 * ay), state[3 * row + i] = scale * (s4 * ax + c4 * ay);
            state[i] = wrapped(x[i] + speed * hx[i], box), state[row + i] = wrapped(y[i] + speed * hy[i], box);
        }
        free(start);
    }
}

void boids(int steps, int n, float box, float sight, float space, float cohesion, float separation, float alignment,
           float speed, float *state, float *sorted, int *home) {
    while (steps--) {
        SORTED;
        EACH_AGENT(vec ax = {0}; vec ay = {0}; vec count = {0},
                   vec pull = cohesion - kept(square < space * space, (vec){0} + separation);
                   ax += kept(seen, pull * dx + alignment * at(hx + j));
                   ay += kept(seen, pull * dy + alignment * at(hy + j)); count += kept(seen, (vec){0} + 1),
                   state[2 * row + i] = sum(ax); state[3 * row + i] = sum(ay); state[i] = sum(count))
#pragma GCC ivdep
        for (int i = 0; i < n; i++) {
            float share = 1 / fmaxf(state[i] - 1, 1);
            float ax = hx[i] + share * (state[2 * row + i] - alignment * hx[i]);
            float ay = hy[i] + share * (state[3 * row + i] - alignment * hy[i]), scale = 1 / sqrtf(ax * ax + ay * ay);
            state[2 * row + i] = ax * scale, state[3 * row + i] = ay * scale;
            state[i] = wrapped(x[i] + speed * ax * scale, box), state[row + i] = wrapped(y[i] + speed * ay * scale, box);
        }
        free(start);
    }
}

/* The crowd's first pass: what each walker feels of all within `sight`. Here hx and hy are the way that they want to go.
   It leaves the density in the third row of `state`, and one number for the stream's narrowing and lean in the last. */
void crowd(int steps, int n, float box, float sight, float *state, float *sorted, int *home) {
    while (steps--) {
        SORTED;
        EACH_AGENT(vec density = {0}; vec inward = {0}; vec spread = {0}; vec lean = {0},
                   vec nearness = kept(seen, 1 - square / (sight * sight)); vec beside = dy * hx[i] - dx * hy[i];
                   vec sideways = kept(hx[i] * at(hx + j) + hy[i] * at(hy + j) > 0, nearness * nearness * beside);
                   density += nearness * nearness; inward -= sideways * (at(hy + j) * hx[i] - at(hx + j) * hy[i]);
                   spread += sideways * beside; lean += sideways,
                   state[2 * row + i] = sum(density) - 1; state[3 * row + i] = sum(inward) / (0.1f + sum(spread)) + sum(lean))
        free(start);
    }
}
