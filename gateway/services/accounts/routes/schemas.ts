import { z } from 'zod';
import { RIGHTS, TERMS } from '../../../../protocol/accounts/grants.ts';

// These give the shapes. The rules for names and passwords are with `People`, which the command line shares.

export const typed = z.string().max(1024);

const time = z.iso.datetime();
const permissions = z.array(z.enum(TERMS)).readonly();
const grants = z.record(z.string(), permissions);

const rights = z.array(z.enum(RIGHTS)).max(RIGHTS.length);
export const rightsByScope = z
  .record(z.string(), rights)
  .describe("Roles or permissions, by scope: *, a group's path or a machine's id");

export const accountSchema = z.object({
  id: z.string(),
  username: z.string(),
  name: z.string(),
  signIn: z.enum(['password', 'provider', 'none']),
  totp: z.boolean(),
  disabled: z.boolean(),
  grants,
  groupGrants: grants,
  lastSignInAt: time.nullable(),
  sessions: z.number(),
  tokens: z
    .array(
      z.object({
        id: z.string(),
        name: z.string(),
        permissions,
        createdAt: time,
        expiresAt: time.nullable(),
        lastUsedAt: time.nullable(),
      }),
    )
    .readonly(),
});

export const tokenRequest = z.strictObject({
  name: typed,
  permissions: rights.optional(),
  days: z.number().optional(),
});
export const newTokenSchema = z.object({ id: z.string(), secret: z.string() });
export const noContent = { 204: z.undefined().describe('Done') };
