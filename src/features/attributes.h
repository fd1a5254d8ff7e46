// Heights and colours, as people write them in a map's fields.
#pragma once

#include <stdint.h>

#define STOREY_M 3.0

// Metres, from "12", "12,5 m", "40 ft", 12'6" or "3 floors". A bare number is in `unit_m`. NaN if
// the text is none of those.
double attribute_height_m(const char *text, double unit_m);
// What a field's name says its numbers are: storeys, feet, or else metres.
double attribute_unit_m(const char *field);
// 0xRRGGBBAA, from three, six or eight hex digits, rgb(R,G,B) or a common name. 0 if it is none.
uint32_t attribute_colour(const char *text);
