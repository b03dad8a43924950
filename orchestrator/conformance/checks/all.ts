import type { Check } from '../check.ts';
import { BASICS } from './basics.ts';
import { CHOICE } from './choice.ts';
import { DEMAND_CIRCUITS } from './demand-circuits.ts';
import { DIGESTS } from './digests.ts';
import { EXPIRY } from './expiry.ts';
import { EXTENSIONS } from './extensions.ts';
import { PASSWORDS } from './passwords.ts';
import { REGULAR_UPDATES } from './regular-updates.ts';
import { REQUESTS } from './requests.ts';
import { ROBUSTNESS } from './robustness.ts';
import { TRIGGERED_UPDATES } from './triggered-updates.ts';
import { VALIDATION } from './validation.ts';
import { VERSIONS } from './versions.ts';

export const CHECK_GROUPS: Record<string, Check[]> = {
  Format: BASICS,
  Requests: REQUESTS,
  Entries: VALIDATION,
  'Choice of route': CHOICE,
  'Regular updates': REGULAR_UPDATES,
  'Timeout and garbage collection': EXPIRY,
  'Triggered updates': TRIGGERED_UPDATES,
  'Tags, masks and next hops': EXTENSIONS,
  Versions: VERSIONS,
  Passwords: PASSWORDS,
  'MD5 and HMAC': DIGESTS,
  'Demand circuits': DEMAND_CIRCUITS,
  'Bad datagrams': ROBUSTNESS,
};

export const CHECKS: readonly Check[] = Object.values(CHECK_GROUPS).flat();
