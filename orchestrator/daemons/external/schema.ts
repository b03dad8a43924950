// The keys of a daemon file.

import * as z from 'zod';
import { routerSettings } from '#topology/schema/rip.ts';
import { choice, flag, oneOrMore, strictMap, word } from '#topology/schema/values.ts';

const matching = (what: string, pattern: RegExp, fix: string): z.ZodType<string> =>
  word({ what, fix, parse: (text) => (pattern.test(text) ? text : undefined), json: { type: 'string' } });

const argument = word({
  what: 'a word of a command',
  fix: `Put it in quotes, as in [ripd, --config, '{{config}}'].`,
  parse: (text) => (text.includes('\0') ? undefined : text),
  json: { type: 'string' },
  // It is taken as written, with its spaces.
  mayBeSecret: true,
});

export const daemonFile = strictMap({
  name: matching(
    "a daemon's name",
    /^[A-Za-z0-9][\w.-]{0,62}$/,
    'Use up to 63 letters, digits, ".", "_" and "-", and start with a letter or a digit.',
  ),
  command: z.array(argument).min(1),
  honours: oneOrMore(choice(...Object.keys(routerSettings.shape), 'cost'), 0).optional(),
  rip: routerSettings.optional(),
  config: matching('a path', /./, "Give the template's path, from this file's folder.").optional(),
  'config-at': matching(
    'an absolute path inside a folder',
    /^(?:\/(?!\.\.?(?:\/|$))[^/\0]+){2,}$/,
    'Give the path that the daemon opens, such as /etc/rip/ripd.conf.',
  ).optional(),
  reload: choice('SIGHUP', 'SIGUSR1', 'SIGUSR2').optional(),
  image: matching("an image's name", /^\w[\w./:@-]*$/, 'Write it as for `docker run`, such as mine:dev.').optional(),
  copy: flag.optional(),
  protocol: choice('rip', 'other').optional(),
});
