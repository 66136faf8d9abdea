import { z } from 'zod';
import { toUtf8 } from '../bytes/text.ts';
import * as failures from '../failures/passwords.ts';
import { busy } from '../failures/tasks.ts';
import { HOST_FAILURES, START_FAILURES } from '../failures/virtualbox.ts';
import { vmSchema } from './machines.ts';
import { machineParams, noContent, type Routes, type Shape } from './route.ts';

/** VBoxManage reads a password up to its first control character, and cuts it off without a word. */
const line = (maxBytes: number) =>
  z
    .string()
    .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must not hold control characters')
    .refine((text) => toUtf8(text).length <= maxBytes, `must have at most ${maxBytes} bytes`);

const MAX_PASSWORD_BYTES = 511;
/** The guest's device holds no more. */
const MAX_LOGON_BYTES = 127;

const keyPassword = z.strictObject({
  id: line(MAX_PASSWORD_BYTES).min(1).describe("The password's id, from the VM's `awaitsPasswords`"),
  password: line(MAX_PASSWORD_BYTES).min(1),
});

const guestLogon = z.strictObject({
  username: line(MAX_LOGON_BYTES).min(1),
  password: line(MAX_LOGON_BYTES),
  domain: line(MAX_LOGON_BYTES).default(''),
});

export type KeyPassword = Shape<typeof keyPassword>;
export type GuestLogon = Shape<typeof guestLogon>;

export const passwordRoutes = {
  'POST /api/machines/:id/disk-passwords': {
    summary: 'Unlock the encrypted disks of a VM that runs, or unlock and start an encrypted VM',
    access: 'power',
    params: machineParams,
    body: keyPassword,
    response: { 200: vmSchema },
    failures: [
      ...HOST_FAILURES,
      ...START_FAILURES,
      busy,
      failures.wrongKeyPassword,
      failures.noSuchPasswordId,
      failures.notEncrypted,
      failures.alreadyUnlocked,
    ],
  },
  'POST /api/machines/:id/guest-logon': {
    summary: "Hand a user and password to the guest's logon screen",
    access: 'control',
    params: machineParams,
    body: guestLogon,
    response: noContent,
    failures: [...HOST_FAILURES, busy, failures.takesNoLogon],
  },
} satisfies Routes;
