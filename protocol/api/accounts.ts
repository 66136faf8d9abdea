import { z } from 'zod';
import { RIGHTS, TERMS } from '../accounts/grants.ts';
import { toUtf8 } from '../bytes/text.ts';
import * as failures from '../failures/accounts.ts';
import { MAX_CREDENTIAL_BYTES } from '../relay/session-messages.ts';
import { machineParams, noContent, pageQuery, type Routes, type Shape } from './route.ts';
import { CHECKING_PASSWORD, typed } from './session.ts';

const time = z.iso.datetime();
const terms = z.array(z.enum(TERMS));
const rights = z.array(z.enum(RIGHTS)).max(RIGHTS.length);

export const grantsSchema = z.record(z.string(), terms);

export const wantedGrants = z
  .record(z.string(), rights)
  .optional()
  .describe("Roles or permissions, by scope: *, host:ID, a group's path, or a machine's id or name");

const tokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  permissions: terms.describe('At most these, and at most what its account has'),
  createdAt: time,
  expiresAt: time.nullable(),
  lastUsedAt: time.nullable(),
});

const accountSchema = z.object({
  id: z.string(),
  version: z.int().describe('Rises with each change to the name, the grants or the way of signing in'),
  username: z.string(),
  name: z.string(),
  signIn: z.enum(['password', 'provider', 'ldap', 'none']),
  totp: z.boolean(),
  recoveryCodes: z.int().describe('How many are unused'),
  disabled: z.boolean(),
  expiresAt: time.nullable(),
  leftAt: time.nullable().describe('When the directory was found to have removed or disabled the person'),
  passwordLinkExpiresAt: time.nullable().describe('Of a link that is out, and not yet used'),
  grants: grantsSchema,
  groupGrants: grantsSchema.describe("What the configuration gives the provider's or directory's groups"),
  teamGrants: grantsSchema.describe('What its teams add'),
  teams: z.array(z.object({ id: z.string(), name: z.string() })),
  lastSignInAt: time.nullable(),
  sessions: z.number(),
  tokens: z.array(tokenSchema),
});

const accountFields = {
  name: typed.optional(),
  password: typed.optional(),
  grants: wantedGrants,
  expiresAt: z.iso.datetime({ offset: true }).nullable().optional().describe('Null for never'),
};

const accountChange = z.strictObject({
  ...accountFields,
  disabled: z.boolean().optional(),
  totp: z.literal(false).optional(),
  version: z.int().optional().describe('As it was read. If the account has changed since, nothing is done.'),
});

const accountQuery = pageQuery.extend({
  search: z.string().max(256).optional().describe('Part of a name or a user name'),
  team: z.string().optional().describe("A team's id, for its members"),
});

const tokenRequest = z.strictObject({
  name: typed,
  permissions: rights.optional().describe('By default, those of the role `administrator`'),
  days: z.number().optional().describe('By default, as long as allowed'),
});

const credential = z
  .string()
  .refine(
    (text) => toUtf8(text).length <= MAX_CREDENTIAL_BYTES,
    `This is longer than ${MAX_CREDENTIAL_BYTES} bytes.`,
  );

export const credentialsSchema = z.strictObject({
  username: credential.default(''),
  password: credential,
  domain: credential.default(''),
});

export type AccountSummary = Shape<typeof accountSchema>;
export type AccountChange = Shape<typeof accountChange>;
export type AccountQuery = Shape<typeof accountQuery>;
export type TokenSummary = Shape<typeof tokenSchema>;
export type TokenRequest = Shape<typeof tokenRequest>;

const user = z.object({ user: z.string().describe("An account's id") });
const confirmed = z.strictObject({ password: typed });
const CONFIRMING = [failures.notCurrentPassword, ...CHECKING_PASSWORD];
export const BAD_NAME_OR_GRANTS = [
  failures.badName,
  failures.badScope,
  failures.ambiguousName,
  failures.tooManyGrants,
];
const BAD_FIELDS = [...BAD_NAME_OR_GRANTS, failures.badPassword, failures.tooManyPasswords];

const newToken = {
  body: tokenRequest,
  response: { 201: z.object({ id: z.string(), secret: z.string() }) },
  failures: [
    failures.noSuchAccount,
    failures.badName,
    failures.badTokenLife,
    failures.tooManyTokens,
    failures.tokenForDisabled,
  ],
};

export const accountRoutes = {
  'GET /api/account': {
    summary: 'Get your own account',
    access: 'own-account',
    response: { 200: accountSchema },
  },
  'PUT /api/account/password': {
    summary: 'Change your password, which signs your other browsers out and revokes your links',
    access: 'own-account',
    body: z.strictObject({ current: typed, password: typed }),
    response: noContent,
    failures: [failures.badPassword, ...CONFIRMING],
  },
  'DELETE /api/account/sessions': {
    summary: 'Sign out in every browser',
    access: 'own-account',
    response: noContent,
  },
  'POST /api/account/totp': {
    summary: 'Get a new secret for an authenticator',
    access: 'own-account',
    response: { 200: z.object({ secret: z.string(), uri: z.string() }) },
  },
  'PUT /api/account/totp': {
    summary: 'Turn one-time codes on, which signs your other browsers out',
    access: 'own-account',
    body: confirmed.extend({ secret: z.string().regex(/^[A-Z2-7]{32}$/), code: typed }),
    response: noContent,
    failures: [failures.codeDoesNotFit, ...CONFIRMING],
  },
  'POST /api/account/totp/removal': {
    summary: 'Turn one-time codes off',
    access: 'own-account',
    body: confirmed,
    response: noContent,
    failures: CONFIRMING,
  },
  'POST /api/account/recovery-codes': {
    summary: 'Replace your recovery codes, each of which stands in for a one-time code once',
    access: 'own-account',
    body: confirmed,
    response: { 201: z.object({ codes: z.array(z.string()) }) },
    failures: [failures.codesOff, ...CONFIRMING],
  },
  'POST /api/account/tokens': { summary: 'Make an API token', access: 'own-account', ...newToken },
  'DELETE /api/account/tokens/:token': {
    summary: 'Revoke an API token',
    access: 'own-account',
    params: z.object({ token: z.string() }),
    response: noContent,
    failures: [failures.noSuchToken],
  },

  'GET /api/users': {
    summary: 'List the accounts, by user name',
    access: 'administer',
    querystring: accountQuery,
    response: { 200: z.array(accountSchema) },
  },
  'POST /api/users': {
    summary: 'Add an account',
    access: 'administer',
    body: z.strictObject({ username: typed, ...accountFields }),
    response: { 201: accountSchema },
    failures: [
      failures.badUsername,
      failures.usernameReserved,
      failures.usernameTaken,
      failures.tooManyAccounts,
      ...BAD_FIELDS,
    ],
  },
  'GET /api/users/:user': {
    summary: 'Get an account',
    access: 'administer',
    params: user,
    response: { 200: accountSchema },
    failures: [failures.noSuchAccount],
  },
  'PATCH /api/users/:user': {
    summary:
      "Change an account's name, password, grants or expiry, disable it, or turn its one-time codes off",
    access: 'administer',
    params: user,
    body: accountChange,
    response: { 200: accountSchema },
    failures: [
      failures.noSuchAccount,
      failures.accountChanged,
      failures.passwordAtProvider,
      failures.currentPasswordNeeded,
      ...BAD_FIELDS,
    ],
  },
  'DELETE /api/users/:user': {
    summary: 'Remove an account',
    access: 'administer',
    params: user,
    response: noContent,
    failures: [failures.noSuchAccount],
  },
  'DELETE /api/users/:user/sessions': {
    summary: 'Sign an account out in every browser',
    access: 'administer',
    params: user,
    response: noContent,
    failures: [failures.noSuchAccount],
  },
  'POST /api/users/:user/tokens': {
    summary: 'Make an API token for an account',
    access: 'administer',
    params: user,
    ...newToken,
  },
  'DELETE /api/users/:user/tokens/:token': {
    summary: "Revoke an account's API token",
    access: 'administer',
    params: user.extend({ token: z.string() }),
    response: noContent,
    failures: [failures.noSuchToken],
  },

  'GET /api/machines/:id/credentials': {
    summary: "Tell whether the gateway has a machine's password",
    access: 'administer',
    params: machineParams,
    response: { 200: z.object({ stored: z.boolean(), configured: z.boolean() }) },
  },
  'PUT /api/machines/:id/credentials': {
    summary: "Store a machine's password",
    access: 'administer',
    params: machineParams,
    body: credentialsSchema,
    response: noContent,
  },
  'DELETE /api/machines/:id/credentials': {
    summary: "Forget a machine's password",
    access: 'administer',
    params: machineParams,
    response: noContent,
  },
} satisfies Routes;
