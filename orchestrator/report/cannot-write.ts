import { messageOf } from '../../router-image/shared/errors.ts';
import { MachineError } from '../errors.ts';
import { printable } from '../words.ts';

export const cannotWrite = (path: string, error: unknown): MachineError =>
  new MachineError(`cannot write ${printable(path)}: ${messageOf(error)}`, 'Make room, or write it elsewhere.');
