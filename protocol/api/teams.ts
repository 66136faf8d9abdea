import { z } from 'zod';
import { noSuchAccount } from '../failures/accounts.ts';
import * as ldapFailures from '../failures/ldap.ts';
import * as failures from '../failures/teams.ts';
import { BAD_NAME_OR_GRANTS, grantsSchema, wantedGrants } from './accounts.ts';
import { noContent, type Routes, type Shape } from './route.ts';
import { LDAP_UNAVAILABLE, typed } from './session.ts';

const teamSchema = z.object({
  id: z.string(),
  version: z.int().describe('Rises with each change to the name or the grants'),
  name: z.string(),
  ldapGroup: z.string().nullable().describe("The DN of the directory's group that its members follow"),
  grants: grantsSchema,
  members: z.int().describe('How many. `GET /api/users?team=ID` lists them.'),
});

const newTeam = z.strictObject({
  name: typed,
  ldapGroup: typed.min(1).optional().describe('The name or DN of a group in the directory'),
  grants: wantedGrants,
});

const teamChange = z.strictObject({
  name: typed.optional(),
  grants: wantedGrants,
  version: z.int().optional().describe('As it was read. If the team has changed since, nothing is done.'),
});

export type TeamSummary = Shape<typeof teamSchema>;
export type NewTeam = Shape<typeof newTeam>;
export type TeamChange = Shape<typeof teamChange>;

const team = z.object({ team: z.string().describe("A team's id") });
const BAD_FIELDS = [failures.badTeamName, failures.teamNameTaken, ...BAD_NAME_OR_GRANTS];

const membership = {
  access: 'administer',
  params: team.extend({ user: z.string().describe("An account's id") }),
  response: noContent,
  failures: [failures.noSuchTeam, noSuchAccount, failures.membersFollowLdap],
} as const;

export const teamRoutes = {
  'GET /api/teams': {
    summary: 'List the teams, by name',
    access: 'administer',
    response: { 200: z.array(teamSchema) },
  },
  'POST /api/teams': {
    summary: 'Add a team, whose members all have its grants',
    access: 'administer',
    body: newTeam,
    response: { 201: teamSchema },
    failures: [
      failures.tooManyTeams,
      ldapFailures.noLdap,
      ldapFailures.noSuchLdapGroup,
      ldapFailures.ambiguousLdapGroup,
      ...LDAP_UNAVAILABLE,
      ...BAD_FIELDS,
    ],
  },
  'GET /api/teams/:team': {
    summary: 'Get a team',
    access: 'administer',
    params: team,
    response: { 200: teamSchema },
    failures: [failures.noSuchTeam],
  },
  'PATCH /api/teams/:team': {
    summary: "Change a team's name or grants",
    access: 'administer',
    params: team,
    body: teamChange,
    response: { 200: teamSchema },
    failures: [failures.noSuchTeam, failures.teamChanged, ...BAD_FIELDS],
  },
  'DELETE /api/teams/:team': {
    summary: "Remove a team. Its members' accounts stay.",
    access: 'administer',
    params: team,
    response: noContent,
    failures: [failures.noSuchTeam],
  },
  'PUT /api/teams/:team/members/:user': { summary: 'Add an account to a team', ...membership },
  'DELETE /api/teams/:team/members/:user': { summary: 'Take an account out of a team', ...membership },
} satisfies Routes;
