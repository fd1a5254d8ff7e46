#include "base/text_file.h"

#include <iconv.h>
#include <string.h>

#include "base/files.h"

// Without a mark, UTF-16 still shows itself: its ASCII characters have a zero byte.
static const char *wide_encoding(const uint8_t *data, size_t size)
{
    if (size < 2)
        return NULL;
    if ((data[0] == 0xff && data[1] == 0xfe) || (data[0] && !data[1]))
        return "UTF-16LE";
    return (data[0] == 0xfe && data[1] == 0xff) || (!data[0] && data[1]) ? "UTF-16BE" : NULL;
}

static size_t convert(const char *encoding, const uint8_t *data, size_t size, char *out,
                      size_t room)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return 0;
    char *copy = memcpy(NEW(char, size), data, size), *from = copy, *to = out;
    while (iconv(converter, &from, &size, &to, &room) == (size_t)-1 && size >= 2) {
        from += 2; // half of a surrogate pair
        size -= 2;
    }
    iconv_close(converter);
    free(copy);
    return (size_t)(to - out);
}

char *text_decode(const uint8_t *data, size_t size)
{
    const char *encoding = wide_encoding(data, size);
    char *text = NEW_ZEROED(char, 2 * size + 1);
    if (encoding)
        size = convert(encoding, data, size, text, 2 * size);
    else if (size)
        memcpy(text, data, size);
    size_t kept = 0;
    for (size_t i = strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; i < size; i++) {
        if (text[i] == '\r' && text[i + 1] != '\n')
            text[kept++] = '\n';
        else if (text[i] != '\r' && text[i] != '\0')
            text[kept++] = text[i];
    }
    text[kept] = '\0';
    return text;
}

char *text_file_read(const char *path, size_t limit, Error *error)
{
    Bytes bytes = {0};
    char *text =
        file_read(path, limit, &bytes, error) ? text_decode(bytes.items, bytes.count) : NULL;
    free(bytes.items);
    return text;
}

char *text_next_line(char **cursor)
{
    return *cursor && **cursor ? strsep(cursor, "\n") : NULL;
}
