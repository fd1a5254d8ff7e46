#include "app/command.h"

#include <string.h>

bool command_parse_all(const Command *command, const OptionGroup *groups, char *const *arguments,
                       Words *operands, Error *error)
{
    if (options_ask_for_help(arguments)) {
        printf("usage: terrawave %s %s\n\n%s\n%s\nexample: terrawave %s %s\n", command->name,
               command->operands, command->summary,
               strstr(command->operands, "TERRAIN") ? TERRAIN_HELP : "", command->name,
               command->example);
        options_print(groups, stdout);
        exit(STATUS_DONE);
    }
    return options_parse(groups, arguments, operands, error);
}

bool command_parse(const Command *command, const OptionGroup *groups, char *const *arguments,
                   const char **terrain, Error *error)
{
    Words operands = {0};
    bool ok = command_parse_all(command, groups, arguments, &operands, error);
    if (ok && operands.count > 1)
        ok = FAIL_USAGE(error,
                        "%s takes one TERRAIN, but got '%s' and '%s'; give a folder for a mosaic, "
                        "or --imagery for a picture",
                        command->name, operands.items[0], operands.items[1]);
    if (ok && operands.count)
        *terrain = operands.items[0];
    free(operands.items);
    return ok && (*terrain ||
                  FAIL_USAGE(error, "usage: terrawave %s %s", command->name, command->operands));
}
