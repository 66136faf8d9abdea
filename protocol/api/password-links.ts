import { z } from 'zod';
import * as failures from '../failures/accounts.ts';
import { noContent, type Routes } from './route.ts';
import { typed } from './session.ts';

const user = z.object({ user: z.string().describe("An account's id") });
const link = z.strictObject({ secret: typed });

export const passwordLinkRoutes = {
  'POST /api/users/:user/password-link': {
    summary: "Make a link with which an account's holder sets its password, in place of any earlier one",
    access: 'administer',
    params: user,
    response: {
      201: z.object({
        secret: z.string().describe("The link is the page's address, followed by `#/password/SECRET`"),
        expiresAt: z.iso.datetime(),
      }),
    },
    failures: [
      failures.noSuchAccount,
      failures.passwordAtProvider,
      failures.currentPasswordNeeded,
      failures.linkForShutOut,
    ],
  },
  'DELETE /api/users/:user/password-link': {
    summary: "Revoke an account's password link",
    access: 'administer',
    params: user,
    response: noContent,
    failures: [failures.noSuchAccount],
  },
  'POST /api/password-link/preview': {
    summary: 'Tell whose password a link sets, without using it up',
    access: 'public',
    body: link,
    response: { 200: z.object({ username: z.string(), name: z.string() }) },
    failures: [failures.passwordLinkEnded],
  },
  'POST /api/password-link': {
    summary: 'Set a password with a link, which uses it up',
    access: 'public',
    body: link.extend({ password: typed }),
    response: noContent,
    failures: [failures.passwordLinkEnded, failures.badPassword, failures.tooManyPasswords],
  },
} satisfies Routes;
