#include "import/remote.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <stdio.h>
#include <string.h>

#include "net/url.h"

const char *remote_url_in(const char *name)
{
    for (const char *c = name; (c = strcasestr(c, "http")); c++)
        if (is_url(c))
            return c;
    return NULL;
}

// A message may be cut off anywhere, so the start of the secret at its end counts too.
static void replace(Error *error, const char *secret, size_t length, const char *shown)
{
    enum { SHORTEST_START = 4 };
    char *text = error->text;
    for (size_t i = 0; length && text[i]; i++) {
        const size_t common = strlen(text + i) < length ? strlen(text + i) : length;
        if ((common < length && common < SHORTEST_START) || strncmp(text + i, secret, common) != 0)
            continue;
        char *rest = text_format("%s%s", shown, text + i + common);
        snprintf(text + i, sizeof error->text - i, "%s", rest);
        free(rest);
        if (i + strlen(shown) >= strlen(text))
            return;
        i += strlen(shown) - 1; // back one, if nothing is shown
    }
}

void remote_hide_keys(const Words *names, Error *error)
{
    for (size_t i = 0; i < names->count; i++) {
        const char *url = remote_url_in(names->items[i]);
        if (!url)
            continue;
        // GDAL quotes the whole address, or its last part, or that with another ending.
        char *shown = url_for_messages(url);
        const char *query = url + strcspn(url, "?");
        replace(error, url, (size_t)(query - url), shown);
        for (const char *part = query; *part; part += 1 + strcspn(part + 1, "&"))
            replace(error, part, 1 + strcspn(part + 1, "&"), "");
        free(shown);
    }
}

bool remote_give_up_head(void)
{
    if (CPLGetConfigOption("CPL_VSIL_CURL_USE_HEAD", NULL))
        return false;
    CPLSetConfigOption("CPL_VSIL_CURL_USE_HEAD", "NO");
    VSICurlClearCache();
    return true;
}

bool remote_is_json(const char *url)
{
    char *path = text_format("/vsicurl/%s", url), start[16] = "";
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (file) {
        VSIFReadL(start, 1, sizeof start - 1, file);
        VSIFCloseL(file);
    }
    free(path);
    return start[strspn(start, "\xef\xbb\xbf \t\r\n")] == '{';
}
