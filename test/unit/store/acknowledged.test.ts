import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import Database from 'libsql';
import { TOTP } from 'otpauth';
import { expect, it, onTestFinished, vi } from 'vitest';
import { exportDatabase } from '../../../gateway/store/postgres/transfer.ts';
import { snapshot } from '../../../gateway/store/sqlite.ts';
import { databaseSettings, ENGINE, storeOf } from '../../support/engines.ts';
import { runGateway } from '../../support/in-process.ts';
import { cookieOf, PASSWORD, person, signIn } from '../../support/people.ts';
import { scratchFolder } from '../../support/processes.ts';
import { connectionFaults, statementFaults } from '../../support/store-faults.ts';

// Neither a hash's cost nor the wait for the disk bears on what is committed, and there are hundreds of each.
vi.mock('@node-rs/argon2', async (original) => {
  const { hash, verify } = await original();
  return { verify, hash: (password) => hash(password, { memoryCost: 8, timeCost: 1 }) };
});
const { exec } = Database.prototype;
Database.prototype.exec = function (sql) {
  return exec.call(this, sql.replace('synchronous = full', 'synchronous = off'));
};

const SEED = Number(process.env.FAULT_SEED ?? 1);
const MAX_STATEMENTS = 80;
const WEB = '/api/machines/m0';
const TOKEN = 'the-same-at-each-start';
const targets = (length) => Object.fromEntries(Array.from({ length }, (_, n) => [`m${n}`, '127.0.0.1:1']));

const DELETE = { method: 'DELETE' };
const body = async (request) => (await request).json();
const works = async (request) => (await request).ok;
const bearer = (gateway, secret) => gateway.as({ authorization: `Bearer ${secret}` });
const admits = (gateway, { headers }) => works(gateway.as(headers).fetch('/api/machines'));
const opens = (gateway, secret) => works(gateway.as({}).fetch('/api/visit/preview', { json: { secret } }));
const visitOf = (gateway, pass) => body(bearer(gateway, pass).fetch('/api/visit'));
const accountOf = async (gateway, username) =>
  (await body(gateway.fetch(`/api/users?search=${username}`))).find(
    (account) => account.username === username,
  );

/** An operator's API token, with an invitation of its making. */
async function script(gateway, username, terms = {}) {
  const { id } = await body(
    gateway.fetch('/api/users', { json: { username, grants: { '*': ['operator'] } } }),
  );
  const token = await body(gateway.fetch(`/api/users/${id}/tokens`, { json: { name: 'script' } }));
  const caller = bearer(gateway, token.secret);
  const invitation = await body(caller.fetch(`${WEB}/invitations`, { json: terms }));
  const secret = invitation.link.split('/').at(-1);
  const accept = () => gateway.as({}).fetch('/api/visit', { json: { secret, name: 'Visitor' } });
  const invitations = (at) => body(bearer(at, token.secret).fetch(`${WEB}/invitations`));
  return { ...caller, user: `/api/users/${id}`, token, invitation, secret, accept, invitations };
}

async function visitor(gateway, name, terms) {
  const inviter = await script(gateway, name, terms);
  const { pass } = await body(inviter.accept());
  const [{ guests }] = await inviter.invitations(gateway);
  return { inviter, pass, path: `${WEB}/guests/${guests[0].id}` };
}

/** Cuts off a script and its link. */
const ending = (change) => async (gateway, name) => {
  const victim = await script(gateway, name);
  return [
    () => change(gateway, victim),
    async (at) => [!(await admits(at, victim)), !(await opens(at, victim.secret))],
  ];
};

/**
 * Each prepares a subject of its own, and returns the change and a look at its effects, each true if it is in force.
 * The look is also given the answer, if the change was acknowledged.
 */
const CHANGES = {
  'adding an account': async (gateway, username) => [
    () => gateway.fetch('/api/users', { json: { username, grants: { '*': ['viewer'] } } }),
    async (at) => [Boolean((await accountOf(at, username))?.grants['*'])],
  ],
  'taking a grant away': async (gateway, name) => {
    const { user, headers } = await script(gateway, name);
    return [
      () => gateway.fetch(user, { method: 'PATCH', json: { grants: {} } }),
      async (at) => [!(await works(at.as(headers).fetch(WEB))), !(await accountOf(at, name)).grants['*']],
    ];
  },
  'setting a password': async (gateway, name) => {
    const { user, secret } = await script(gateway, name);
    return [
      () => gateway.fetch(user, { method: 'PATCH', json: { password: PASSWORD } }),
      async (at) => [(await accountOf(at, name)).signIn === 'password', !(await opens(at, secret))],
    ];
  },
  'disabling an account': ending((gateway, { user }) =>
    gateway.fetch(user, { method: 'PATCH', json: { disabled: true } }),
  ),
  'removing an account': ending((gateway, { user }) => gateway.fetch(user, DELETE)),
  'revoking a token': ending((gateway, { user, token }) =>
    gateway.fetch(`${user}/tokens/${token.id}`, DELETE),
  ),
  'making a token': async (gateway, name) => {
    const { user } = await script(gateway, name);
    return [
      () => gateway.fetch(`${user}/tokens`, { json: { name: 'second' } }),
      async (at, answer) => [
        (await accountOf(at, name)).tokens.length === 2,
        ...(answer ? [await admits(at, bearer(at, answer.secret))] : []),
      ],
    ];
  },
  'signing in': async (gateway, username) => {
    await gateway.fetch('/api/users', { json: { username, password: PASSWORD } });
    let cookie;
    return [
      async () => {
        const response = await gateway
          .as({})
          .fetch('/api/session', { json: { username, password: PASSWORD } });
        cookie = cookieOf(response);
        return response;
      },
      async (at) => [
        (await accountOf(at, username)).sessions === 1,
        ...(cookie ? [await admits(at, { headers: { cookie } })] : []),
      ],
    ];
  },
  'signing out': async (gateway) => {
    const browser = await signIn(gateway, { token: TOKEN });
    return [() => browser.fetch('/api/session', DELETE), async (at) => [!(await admits(at, browser))]];
  },
  'signing someone out everywhere': async (gateway, name) => {
    const browser = await person(gateway, name);
    return [
      () => gateway.fetch(`/api/users/${browser.id}/sessions`, DELETE),
      async (at) => [!(await admits(at, browser))],
    ];
  },
  'turning one-time codes on': async (gateway, name) => {
    const browser = await person(gateway, name);
    const secret = 'A'.repeat(32);
    const json = () => ({ password: PASSWORD, secret, code: new TOTP({ secret }).generate() });
    return [
      () => browser.fetch('/api/account/totp', { method: 'PUT', json: json() }),
      async (at) => [(await accountOf(at, name)).totp],
    ];
  },
  'making an invitation': async (gateway, name) => {
    const inviter = await script(gateway, name);
    return [
      () => inviter.fetch(`${WEB}/invitations`, { json: {} }),
      async (at, answer) => [
        (await inviter.invitations(at)).length === 2,
        ...(answer ? [await opens(at, answer.link.split('/').at(-1))] : []),
      ],
    ];
  },
  'revoking an invitation': async (gateway, name) => {
    const { inviter, pass } = await visitor(gateway, name);
    return [
      () => inviter.fetch(`${WEB}/invitations/${inviter.invitation.id}`, DELETE),
      async (at) => [!(await opens(at, inviter.secret)), !(await visitOf(at, pass)).machine],
    ];
  },
  'using up a link': async (gateway, name) => {
    const inviter = await script(gateway, name, { singleUse: true });
    return [
      inviter.accept,
      async (at) => [
        !(await opens(at, inviter.secret)),
        (await inviter.invitations(at))[0].guests.length === 1,
      ],
    ];
  },
  'approving a visitor': async (gateway, name) => {
    const { inviter, pass, path } = await visitor(gateway, name, { needsApproval: true });
    return [
      () => inviter.fetch(path, { method: 'PUT' }),
      async (at) => [Boolean((await visitOf(at, pass)).machine)],
    ];
  },
  'removing a visitor': async (gateway, name) => {
    const { inviter, pass, path } = await visitor(gateway, name);
    return [
      () => inviter.fetch(path, DELETE),
      async (at) => [!(await visitOf(at, pass)).machine, !(await opens(at, inviter.secret))],
    ];
  },
  'revoking a ticket': async (gateway) => {
    const { id } = await body(
      gateway.fetch(`${WEB}/tickets`, { json: { permission: 'view', validSeconds: 600 } }),
    );
    const revoke = (at) => at.fetch(`${WEB}/tickets/${id}`, DELETE);
    return [() => revoke(gateway), async (at) => [!(await works(revoke(at)))]];
  },
  "storing a machine's password": async (gateway, name) => {
    const path = `/api/machines/${name}/credentials`;
    return [
      () => gateway.fetch(path, { method: 'PUT', json: { password: 'sesame' } }),
      async (at) => [(await body(at.fetch(path))).stored],
    ];
  },
  "forgetting a machine's password": async (gateway, name) => {
    const path = `/api/machines/${name}/credentials`;
    await gateway.fetch(path, { method: 'PUT', json: { password: 'sesame' } });
    return [() => gateway.fetch(path, DELETE), async (at) => [!(await body(at.fetch(path))).stored]];
  },
  'running a task': async (gateway) => {
    const machines = await body(gateway.fetch('/api/machines'));
    const { id, state } = machines.find(
      ({ kind, state }) => kind === 'virtualbox' && /running|paused/.test(state),
    );
    const [first, second] = state === 'running' ? ['pause', 'resume'] : ['resume', 'pause'];
    const power = (action) => gateway.fetch(`/api/machines/${id}/power?wait=true`, { json: { action } });
    // This stores the events that an earlier fault has held up, or each trial would have more statements.
    await body(power(first));
    return [
      () => power(second),
      async (at, answer) => [answer && (await body(at.fetch(`/api/tasks/${answer.id}`))).status === 'done'],
    ];
  },
};

/** A gateway on what is committed now, as after `kill -9`: the first one gets no chance to make anything good. */
async function restart({ dataDir }, config) {
  const copy = scratchFolder();
  const url = await storeOf(dataDir);
  if (url) await exportDatabase(await databaseSettings(url), copy);
  else snapshot(join(dataDir, 'store.sqlite'), join(copy, 'store.sqlite'));
  if (existsSync(join(dataDir, 'store.key'))) cpSync(join(dataDir, 'store.key'), join(copy, 'store.key'));
  const gateway = await runGateway({ ...config, dataDir: copy, engine: 'sqlite' });
  onTestFinished(gateway.close);
  return gateway;
}

it.each(Object.keys(CHANGES))(
  '%s is stored if acknowledged, and whole or not at all, whichever statement fails',
  async (title) => {
    const config = {
      token: TOKEN,
      targets: targets(title.includes('machine') ? MAX_STATEMENTS : 1),
      demo: title.includes('task'),
    };
    const gateway = await runGateway(config);
    onTestFinished(gateway.close);
    const { audit, store } = gateway.parts;
    const faults =
      ENGINE === 'postgres' ? connectionFaults() : statementFaults(join(gateway.dataDir, 'store.sqlite'));
    const kinds = fc.sample(fc.constantFrom('full', 'io', 'lock', 'late'), {
      seed: SEED + title.length,
      numRuns: MAX_STATEMENTS,
    });
    const logged = async () => {
      // In place of the wait for its next try.
      await audit.close();
      return (await store.selectFrom('audit').select(store.fn.countAll().as('count')).executeTakeFirst())
        .count;
    };

    const trials = [];
    for (let statement = 0, reached = true; reached; statement++) {
      expect(statement).toBeLessThan(MAX_STATEMENTS);
      const [change, look] = await CHANGES[title](gateway, `m${statement}`);
      const entries = await logged();
      faults.arm(statement, kinds[statement]);
      const response = await change();
      const answer = JSON.parse((await response.text()) || '{}');
      reached = faults.disarm();

      const name = `${kinds[statement]} at statement ${statement}`;
      if (response.ok) expect(await logged(), name).toBeGreaterThan(entries);
      else expect(answer.params?.cause, name).toMatch(/^store-/);
      trials.push({ name, look, answer: response.ok ? answer : undefined });
    }
    expect(trials.length).toBeGreaterThan(3);
    expect(trials.at(-1).answer).toBeDefined();

    const next = await restart(gateway, config);
    for (const { name, look, answer } of trials) {
      const [before, after] = [await look(gateway, answer), await look(next, answer)];
      expect(after, name).toEqual(before);
      expect([...new Set(after)], name).toEqual([answer ? true : after[0]]);
    }
  },
);
