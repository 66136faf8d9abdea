import { noLdap } from '../../../../protocol/failures/ldap.ts';
import { route } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { LdapAccounts } from '../ldap/ldap-accounts.ts';
import type { Teams } from '../teams.ts';

export function addTeamRoutes(http: HttpServer, teams: Teams, ldap: LdapAccounts | undefined): void {
  route(http, 'GET /api/teams', () => teams.list());
  route(http, 'POST /api/teams', async (request) => {
    const { body } = request;
    if (body.ldapGroup === undefined) return teams.get((await teams.add(body, request)).id);
    if (!ldap) throw noLdap.error();
    const { id } = await teams.add({ ...body, ldapGroup: await ldap.findGroup(body.ldapGroup) }, request);
    await ldap.recheckSoon();
    return teams.get(id);
  });
  route(http, 'GET /api/teams/:team', ({ params }) => teams.get(params.team));
  route(http, 'PATCH /api/teams/:team', async (request) => {
    await teams.update(request.params.team, request.body, request);
    return teams.get(request.params.team);
  });
  route(http, 'DELETE /api/teams/:team', (request) => teams.remove(request.params.team, request));
  route(http, 'PUT /api/teams/:team/members/:user', (request) =>
    teams.setMember(request.params.team, request.params.user, true, request),
  );
  route(http, 'DELETE /api/teams/:team/members/:user', (request) =>
    teams.setMember(request.params.team, request.params.user, false, request),
  );
}
