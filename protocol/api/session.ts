import { z } from 'zod';
import { onlyOneConsole, ticketMisused, visitEnded } from '../failures/access.ts';
import * as failures from '../failures/accounts.ts';
import * as ldap from '../failures/ldap.ts';
import { failureSchema, noContent, type Routes, type Shape } from './route.ts';

/** The rules for names and passwords are with the accounts, since the command line shares them. */
export const typed = z.string().max(1024);

export const LDAP_UNAVAILABLE = [ldap.ldapSilent, ldap.ldapInsecure, ldap.ldapRefused, ldap.ldapUnsearchable];

/** Of every route that checks a password. */
export const CHECKING_PASSWORD = [
  failures.waitSeconds,
  failures.waitMinutes,
  failures.tooManyPasswords,
  failures.notInDirectory,
  failures.noRole,
  ldap.ldapPasswordExpired,
  ...LDAP_UNAVAILABLE,
];

const sessionSchema = z.object({
  methods: z
    .object({
      password: z.boolean(),
      ldap: z.string().optional().describe('The name of a directory, whose people give a password too'),
      provider: z.string().optional().describe('The name of an OpenID Connect provider'),
    })
    .describe("The ways to sign in, beside the owner's token"),
  caller: z
    .object({
      name: z.string(),
      kind: z.enum(['owner', 'account', 'other']),
      administers: z.boolean().describe('Whether the caller manages accounts and reads the audit log'),
      accountId: z.string().optional(),
      maxLinkHours: z.number().optional().describe("The policy's limit on invitations and tickets"),
    })
    .optional(),
  ended: failureSchema.optional().describe("Why the browser's cookie no longer signs it in"),
});

export type SessionInfo = Shape<typeof sessionSchema>;

export const sessionRoutes = {
  'GET /api/session': {
    summary: 'Tell who is signed in, and the ways to sign in',
    access: 'public',
    response: { 200: sessionSchema },
    failures: [ticketMisused, onlyOneConsole, visitEnded],
  },
  'POST /api/session': {
    summary: "Exchange the owner's token, or a user name and password, for a cookie",
    access: 'public',
    body: z.union([
      z.object({ token: z.string() }),
      z.object({
        username: z.string().max(128),
        password: typed,
        code: typed.optional().describe('A one-time code, or a recovery code'),
      }),
    ]),
    response: noContent,
    failures: [
      failures.wrongToken,
      failures.wrongPassword,
      failures.accountDisabled,
      failures.accountExpired,
      failures.tooManyAccounts,
      failures.codeNeeded,
      failures.wrongCode,
      failures.codesUnreadable,
      ...CHECKING_PASSWORD,
    ],
  },
  'DELETE /api/session': {
    summary: "Sign out, which closes this browser's consoles",
    access: 'signed-in',
    response: noContent,
  },
  'POST /api/session/oidc': {
    summary: 'Begin to sign in with OpenID Connect',
    access: 'public',
    body: z.object({ page: z.url({ protocol: /^https?$/ }).max(1024) }),
    response: { 200: z.object({ url: z.string() }) },
    failures: [
      failures.pageElsewhere,
      failures.providerUnreachable,
      failures.notAProvider,
      failures.otherIssuer,
    ],
  },
} satisfies Routes;
