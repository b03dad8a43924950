// Features that a lab may need and that not every kernel or image has. Each is detected by trying it.

import { ipCommand } from '#linux/ip-commands.ts';
import { CommandFailed } from '#linux/netns.ts';
import { startTap } from '#linux/packet-tap.ts';
import { shape } from '#linux/shaper.ts';
import { codeOf, ignore, messageOf } from '#support/errors.ts';
import type { Diagnostic } from '#topology/problem.ts';
import type { Quality } from '#topology/quality.ts';
import { FABRIC } from './node.ts';

export type Feature = keyof Quality | 'capture';

/** A feature needs a program, and a part of the kernel that the program drives. */
interface Probe {
  attempt: () => Promise<unknown>;
  /** Starts a sentence that ends with what is needed. */
  needs: string;
  program: keyof typeof PACKAGES;
  kernel: string;
  modules: string;
}

const PACKAGES = { nft: 'nftables', tc: 'iproute2', perl: 'perl-base' };

const PROBES: Record<Feature, Probe> = {
  loss: {
    attempt: () => tryShaping({ loss: 50 }),
    needs: 'cuts and loss need',
    program: 'nft',
    kernel: 'nftables for the netdev family',
    modules: '-a nf_tables nft_numgen',
  },
  delay: {
    attempt: () => tryShaping({ delay: 1 }),
    needs: 'delay needs',
    program: 'tc',
    kernel: 'netem',
    modules: 'sch_netem',
  },
  rate: {
    attempt: () => tryShaping({ rate: 1000 }),
    needs: 'a rate needs',
    program: 'tc',
    kernel: 'tbf',
    modules: 'sch_tbf',
  },
  capture: {
    attempt: () => startTap(FABRIC, 'rip', ignore).then((stop) => void stop()),
    needs: "capture, and hearing a peer's messages, need",
    program: 'perl',
    kernel: 'packet sockets',
    modules: 'af_packet',
  },
};

const supported = new Set<Feature>();
/** Above the ifindexes that a lab's links use. */
let nextIndex = 10_000_000;

async function tryShaping(quality: Quality): Promise<void> {
  const [index, peer] = [nextIndex++, nextIndex++];
  const device = { netns: FABRIC, name: `trial${index}` };
  // The device is left in place, because deleting one is slow.
  await FABRIC.ip([ipCommand.addVeth({ name: device.name, index }, { name: `trial${peer}`, index: peer })]);
  await shape(device, device, {}, quality, 1);
}

/** Describes the first of these features that does not work, and how to fix it. */
export async function firstMissing(features: readonly Feature[]): Promise<Diagnostic | undefined> {
  for (const feature of features.filter((each) => !supported.has(each))) {
    try {
      await PROBES[feature].attempt();
      supported.add(feature);
    } catch (error) {
      return diagnose(PROBES[feature], error);
    }
  }
  return undefined;
}

function diagnose({ needs, program, kernel, modules }: Probe, error: unknown): Diagnostic {
  // A program that did not start has the name of a system error, and one that did has an exit status.
  const outcome = error instanceof CommandFailed ? error.status : codeOf(error);
  if (outcome === 'ENOENT' || outcome === 'EACCES') {
    return {
      cause: `${needs} the program ${program}, which is not installed`,
      fix: `On Debian or Ubuntu: sudo apt-get install ${PACKAGES[program]}. Docker's routers have it only after: ripbed image build`,
    };
  }
  const [reason = ''] = messageOf(error)
    .replace(/^.*? failed in the fabric: /s, '')
    .split('\n');
  return {
    cause: `${needs} the kernel's ${kernel}, which this machine lacks (${reason})`,
    fix: `Try \`sudo modprobe ${modules}\` or another kernel, or use --runtime sim.`,
  };
}
