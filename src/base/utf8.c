#include "base/utf8.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

// Whether all is UTF-8 but perhaps an unfinished last character, which is then cut off.
static bool trim_if_valid(char *text)
{
    iconv_t checker = iconv_open("UTF-32LE", "UTF-8");
    if ((intptr_t)checker == -1)
        return true;
    size_t left = strlen(text);
    int cause = E2BIG;
    while (cause == E2BIG) {
        char scrap[64], *to = scrap;
        size_t room = sizeof scrap;
        // Plain ASCII is most of any file, and iconv is slow on it.
        for (; left && (unsigned char)*text < 0x80; left--)
            text++;
        cause = iconv(checker, &text, &left, &to, &room) == (size_t)-1 ? errno : 0;
    }
    iconv_close(checker);
    if (cause == EINVAL)
        *text = '\0';
    return cause != EILSEQ;
}

char *utf8_mend(char *text, const char *encoding)
{
    enum { MOST_GROWTH = 3 }; // from one byte to a character of the basic plane
    if (trim_if_valid(text))
        return text;
    const bool legacy = encoding && *encoding && strncasecmp(encoding, "UTF", 3) != 0;
    iconv_t converter = iconv_open("UTF-8", legacy ? encoding : "CP1252");
    if ((intptr_t)converter == -1)
        converter = iconv_open("UTF-8", "CP1252");
    size_t left = strlen(text), room = MOST_GROWTH * left;
    char *mended = NEW(char, room + 1), *from = text, *to = mended;
    while (left && room) {
        if ((intptr_t)converter != -1 && iconv(converter, &from, &left, &to, &room) != (size_t)-1)
            break;
        if (left && room) {
            *to++ = (char)((unsigned char)*from < 0x80 ? *from : '?');
            from++, left--, room--;
        }
    }
    *to = '\0';
    if ((intptr_t)converter != -1)
        iconv_close(converter);
    free(text);
    return mended;
}

void utf8_declared_encoding(const char *text, char name[UTF8_NAME_SIZE])
{
    const char *key = memmem(text, strnlen(text, 200), "encoding=", 9),
               *value = key && key[9] ? key + 10 : "";
    snprintf(name, UTF8_NAME_SIZE, "%.*s", (int)strcspn(value, "\"'/"), value);
}

size_t utf8_encode(uint32_t code, char out[4])
{
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        out[i] = (char)(0x80 | (code >> 6 * (length - 1 - i) & 0x3f));
    out[0] = (char)(length == 1 ? code : 0xff00U >> length | code >> 6 * (length - 1));
    return length;
}
