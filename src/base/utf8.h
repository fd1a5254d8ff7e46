// Names from files that may be in a legacy code page.
#pragma once

#include <stddef.h>
#include <stdint.h>

// A character up to 0x10ffff. Returns how many bytes it takes.
size_t utf8_encode(uint32_t code, char out[4]);

// Takes over the text, and returns it as valid UTF-8. Unless it is that already, it is read in
// `encoding`, or if that is NULL or unknown, in Windows-1252. Half a character at the end is cut.
char *utf8_mend(char *text, const char *encoding);

enum { UTF8_NAME_SIZE = 32 };

// The encoding that an XML declaration at the start names; empty if there is none.
void utf8_declared_encoding(const char *text, char name[UTF8_NAME_SIZE]);
