import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import { ViewerSocket } from '../../../gateway/core/consoles/viewer-socket.ts';
import { ROLES } from '../../../protocol/accounts/grants.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import { beforeRoutes } from '../../support/fastify.ts';
import { runGateway } from '../../support/in-process.ts';
import { person } from '../../support/people.ts';
import { openSerial, startSerialPort } from '../../support/serial.ts';
import { startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { accept, invite } from '../sharing/rig.ts';
import { withToken } from './rig.ts';
import {
  CONSOLE_MESSAGES,
  IGNORED_MESSAGES,
  OUT_OF_TURN_MESSAGES,
  ROUTES,
  SERIAL_MESSAGES,
  SESSION_MESSAGES,
  TRANSFER_MESSAGES,
  VISITOR_ROUTES,
} from './rules.ts';

const ADD_A_LINE = 'each needs one line in test/unit/accounts/rules.ts';
/** The answer to a request that was let in. Its handler does not run. */
const ADMITTED = 299;

/** Every message that the program declares, wherever that is. */
const declared = vi.hoisted(() => []);
vi.mock('../../../protocol/relay/message.ts', async (original) => {
  const module = await original();
  const message = (...parts) => declared[declared.push(module.message(...parts)) - 1];
  return { ...module, message };
});
import.meta.glob('../../../protocol/**/*messages.ts', { eager: true });

const implied = (named) => ['view', 'invite', ...named, ...(named.includes('administer') ? ['restore'] : [])];
const ADMINISTRATOR = implied(ROLES.administrator);

let gateway;
let servers;
/** `here` is what each has on the machine `web`, and `overall` on the gateway. */
const callers = [];

beforeAll(async () => {
  beforeRoutes((http) =>
    http.addHook('preParsing', async (request, reply) => {
      if (request.headers.probe) await reply.code(ADMITTED).send();
    }),
  );
  servers = [await startServer({ monitors: [{ width: 64, height: 64 }] }), await startSerialPort()];
  gateway = await runGateway({
    targets: { web: { address: `127.0.0.1:${servers[0].port}`, serial: servers[1].address, groups: '/Lab' } },
    accounts: { oidc: { issuer: 'http://127.0.0.1:9', clientId: 'unused' } },
    listen: { port: 0, requestsPerSecond: 10_000 },
  });

  const add = (name, caller, kind, here = [], overall = []) =>
    callers.push({ ...caller, name, kind, here, overall });
  const account = async (name, grants, ...rights) =>
    add(name, await person(gateway, `user${callers.length}`, grants), 'account', ...rights);
  add('a stranger', gateway.as({}), 'stranger');
  add('a wrong token', gateway.as({ authorization: 'Bearer vrdp_wrong' }), 'stranger');
  add('the owner', gateway, 'token', PERMISSIONS, PERMISSIONS);
  await account('no grant', {});
  await account('administrator of other machines', { db: ['administrator'], '/La': ['administrator'] });
  await account("administrator of the machine's group", { '/Lab': ['administrator'] }, ADMINISTRATOR);
  await account('operator who may not invite', { web: ['operator', 'no-invite'] }, ROLES.operator);
  for (const [role, named] of Object.entries(ROLES))
    await account(role, { '*': [role] }, implied(named), implied(named));
  const administrator = callers.at(-1);
  add(
    "an administrator's token",
    await withToken(gateway, administrator),
    'token',
    ADMINISTRATOR,
    ADMINISTRATOR,
  );
  const narrow = await withToken(gateway, administrator, { permissions: ['viewer'] });
  add("an administrator's token for viewing", narrow, 'token', implied([]), implied([]));
  const visitor = async (access, terms) => accept(gateway, await invite(gateway, { access, ...terms }));
  add('a visitor who views', await visitor('view'), 'visitor', ['view', 'sound']);
  add('a visitor who controls', await visitor('control'), 'visitor', [...ROLES.operator, 'microphone']);
  add('a visitor who uploads', await visitor('view', { upload: true }), 'visitor', [
    'view',
    'sound',
    'files-to-guest',
  ]);
  for (const only of PERMISSIONS) await account(`only ${only}`, { web: [only] }, implied([only]));
}, 120_000);
afterAll(() => Promise.all([gateway, ...servers].map((each) => each.close())));

const flatten = (table) =>
  Object.entries(table).flatMap(([needs, names]) => names.map((name) => [name, needs]));

describe('every route', () => {
  const found = () => [...gateway.parts.access.rules.keys()];
  // Fastify adds a HEAD for each GET.
  const ruleOf = (route) => {
    const rules = new Map(flatten(ROUTES));
    return (
      rules.get(route) ?? rules.get(route.replace(/^HEAD/, 'GET')) ?? rules.get(route.replace(/^HEAD/, 'WS'))
    );
  };

  function expectedOf(route, { kind, here, overall }) {
    const rule = ruleOf(route);
    if (rule === 'public') return 'in';
    if (kind === 'stranger') return 401;
    const forVisitors = VISITOR_ROUTES.some((each) => [each, each.replace(/^\w+/, 'HEAD')].includes(route));
    if (kind === 'visitor' && !forVisitors) return 403;
    if (rule === 'signed-in') return 'in';
    if (rule === 'own-account') return kind === 'account' ? 'in' : 403;
    return (route.includes('/api/machines/:id') ? here : overall).includes(rule) ? 'in' : 403;
  }

  async function statusOf(route, caller) {
    const [method, pattern] = route.split(' ');
    const url =
      gateway.origin + pattern.replace('/machines/:id', '/machines/web').replaceAll(/:\w+|\*/g, '1');
    const headers = { ...caller.headers, probe: 'yes' };
    const [response] =
      method === 'WS'
        ? (await once(new WebSocket(url, RELAY_PROTOCOL, { headers }), 'unexpected-response')).slice(1)
        : await once(request(url, { method, headers }).end(), 'response');
    response.resume();
    return response.statusCode === ADMITTED ? 'in' : response.statusCode;
  }

  it('has a rule', () => {
    const listed = flatten(ROUTES).map(([route]) => route);
    expect(
      found().filter((route) => !ruleOf(route)),
      ADD_A_LINE,
    ).toEqual([]);
    expect(listed.sort()).toEqual(
      found()
        .filter((route) => !route.startsWith('HEAD'))
        .sort(),
    );
  });

  it('lets in exactly those whom its rule names', { timeout: 120_000 }, async () => {
    const wrong = [];
    for (const caller of callers) {
      for (const route of found().filter(ruleOf)) {
        const [got, wanted] = [await statusOf(route, caller), expectedOf(route, caller)];
        if (got !== wanted) wrong.push(`${route} for ${caller.name}: ${got}, not ${wanted}`);
      }
    }
    expect(wrong).toEqual([]);
  });
});

describe('every message', () => {
  /** The socket's own check stays. What comes after it only takes note, so a message needs no fields. */
  function noteHandled() {
    const handled = [];
    const { on } = ViewerSocket.prototype;
    vi.spyOn(ViewerSocket.prototype, 'observe').mockImplementation(() => {});
    vi.spyOn(ViewerSocket.prototype, 'on').mockImplementation(function (message, needs, _handler, options) {
      on.call(this, { ...message, decode() {} }, needs, () => handled.push(message.name), options);
    });
    return handled;
  }

  it('has a rule', () => {
    const guarded = [...flatten(CONSOLE_MESSAGES), ...flatten(SERIAL_MESSAGES)].map(([name]) => name);
    const listed = [...guarded, ...SESSION_MESSAGES, ...TRANSFER_MESSAGES, ...IGNORED_MESSAGES];
    expect(declared.map(({ name }) => name).sort(), ADD_A_LINE).toEqual(listed.sort());
  });

  it.each([
    ['a console', 'view', CONSOLE_MESSAGES, (caller) => openViewer(caller, { machine: 'web' })],
    ['a serial console', 'serial', SERIAL_MESSAGES, (caller) => openSerial(caller, 'web')],
  ])(
    'to %s reaches its handler only with its permissions',
    { timeout: 120_000 },
    async (_, entry, table, open) => {
      const handled = noteHandled();
      const unguarded = vi.spyOn(ViewerSocket.prototype, 'onSession');
      const sessionTypes = declared
        .filter(({ name }) => SESSION_MESSAGES.includes(name))
        .map(({ type }) => type);

      for (const caller of callers.filter(({ here }) => here.includes(entry))) {
        const viewer = await open(caller);
        for (let type = 0; type < 256; type++) {
          if (!sessionTypes.includes(type)) viewer.send({ encode: () => Uint8Array.of(type) });
        }
        viewer.send(echoMessage, { id: 1 });
        await expect.poll(() => viewer.received(echoMessage), { interval: 5 }).toHaveLength(1);
        viewer.close();
        await new Promise((resolve) => unguarded.mock.contexts.at(-1).lifetime.add(resolve));

        const allowed = flatten(table).filter(([, needs]) =>
          needs.split(' ').every((each) => caller.here.includes(each)),
        );
        expect.soft(handled.splice(0).sort(), caller.name).toEqual(allowed.map(([name]) => name).sort());
      }
      expect(SESSION_MESSAGES).toEqual(
        expect.arrayContaining(unguarded.mock.calls.map(([{ name }]) => name)),
      );
      vi.restoreAllMocks();
    },
  );

  it('is held back out of turn, unless it is listed', async () => {
    const holder = await openViewer(
      callers.find(({ name }) => name === 'operator'),
      { machine: 'web' },
    );
    const handled = noteHandled();
    const owner = await openViewer(gateway, { machine: 'web' });
    for (const { type, name } of declared) {
      if (!SESSION_MESSAGES.includes(name)) owner.send({ encode: () => Uint8Array.of(type) });
    }
    owner.send(echoMessage, { id: 1 });
    await expect.poll(() => owner.received(echoMessage), { interval: 5 }).toHaveLength(1);
    expect(handled.sort()).toEqual(OUT_OF_TURN_MESSAGES.toSorted());
    for (const viewer of [holder, owner]) viewer.close();
    vi.restoreAllMocks();
  });
});
