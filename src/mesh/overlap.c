#include "mesh/overlap.h"

#include <math.h>

// Which side of each edge of `triangle` each point of `other` is on, as twice an area.
typedef struct {
    int64_t of[3][3]; // by edge, then point
} Sides;

// False if one edge has all of the other triangle outside it.
static bool find_sides(const MeshPoint triangle[3], const MeshPoint other[3], Sides *sides)
{
    for (int32_t edge = 0; edge < 3; edge++) {
        int64_t *row = sides->of[edge];
        for (int32_t i = 0; i < 3; i++)
            row[i] = mesh_double_area(triangle[edge], triangle[(edge + 1) % 3], other[i]);
        if (row[0] <= 0 && row[1] <= 0 && row[2] <= 0)
            return false;
    }
    return true;
}

static int32_t add_inside(const Sides *sides, const MeshPoint points[3], Corner *out, int32_t count)
{
    for (int32_t i = 0; i < 3; i++) {
        bool wanted = sides->of[0][i] >= 0 && sides->of[1][i] >= 0 && sides->of[2][i] >= 0;
        for (int32_t known = 0; known < count; known++)
            wanted = wanted && (out[known].x != points[i].x || out[known].y != points[i].y);
        if (wanted)
            out[count++] = (Corner){points[i].x, points[i].y};
    }
    return count;
}

static bool straddles(int64_t a, int64_t b)
{
    return (a < 0 && b > 0) || (a > 0 && b < 0);
}

// Measured from the lesser end, so that both triangles on the edge get the same bits.
static Corner crossing(MeshPoint a, MeshPoint b, int64_t a_side, int64_t b_side)
{
    if (b.x < a.x || (b.x == a.x && b.y < a.y))
        return crossing(b, a, b_side, a_side);
    const double share = (double)a_side / (double)(a_side - b_side);
    return (Corner){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

static void sort_round_centre(Corner *corners, int32_t count)
{
    Corner centre = {0, 0};
    double angles[MOST_OVERLAP_CORNERS];
    for (int32_t i = 0; i < count; i++)
        centre = (Corner){centre.x + corners[i].x / count, centre.y + corners[i].y / count};
    for (int32_t i = 0; i < count; i++) {
        const Corner corner = corners[i];
        const double x = corner.x - centre.x, y = corner.y - centre.y;
        const double angle =
            copysign(1 - x / (fabs(x) + fabs(y)), y); // rises as the true angle does
        int32_t place = i;
        for (; place > 0 && angles[place - 1] > angle; place--) {
            angles[place] = angles[place - 1];
            corners[place] = corners[place - 1];
        }
        angles[place] = angle;
        corners[place] = corner;
    }
}

int32_t triangle_overlap(const MeshPoint first[3], const MeshPoint second[3],
                         Corner out[MOST_OVERLAP_CORNERS])
{
    Sides of_first, of_second;
    if (!find_sides(first, second, &of_first) || !find_sides(second, first, &of_second))
        return 0;
    int32_t count = add_inside(&of_second, first, out, add_inside(&of_first, second, out, 0));
    for (int32_t i = 0; i < 3; i++) {
        for (int32_t j = 0; j < 3; j++) {
            const int32_t next = (i + 1) % 3;
            if (straddles(of_second.of[j][i], of_second.of[j][next]) &&
                straddles(of_first.of[i][j], of_first.of[i][(j + 1) % 3]))
                out[count++] =
                    crossing(first[i], first[next], of_second.of[j][i], of_second.of[j][next]);
        }
    }
    sort_round_centre(out, count);
    return count;
}

void triangle_shares(const MeshPoint triangle[3], Corner point, double shares[3])
{
    const double area = (double)mesh_double_area(triangle[0], triangle[1], triangle[2]);
    for (int32_t i = 0; i < 3; i++) {
        const MeshPoint a = triangle[(i + 1) % 3], b = triangle[(i + 2) % 3];
        shares[i] = ((b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x)) / area;
    }
}
