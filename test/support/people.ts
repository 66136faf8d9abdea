export const PASSWORD = 'correct horse battery';

/** The `Cookie` header that a browser would send after this response. */
export const cookieOf = (response) =>
  response.headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ');

/** Signs in to a gateway from `runGateway`, as a new browser. */
export async function signIn(gateway, proof) {
  const response = await gateway.as({}).fetch('/api/session', { json: proof });
  if (!response.ok) throw new Error(`Not signed in: ${await response.text()}`);
  return gateway.as({ cookie: cookieOf(response) });
}

/** Adds an account with roles or permissions by scope, such as `{ '*': ['operator'] }`, and signs it in. */
export async function person(gateway, username, grants = {}) {
  const response = await gateway.fetch('/api/users', { json: { username, password: PASSWORD, grants } });
  if (!response.ok) throw new Error(`Not added: ${await response.text()}`);
  const { id } = await response.json();
  return {
    ...(await signIn(gateway, { username, password: PASSWORD })),
    id,
    /** As the owner. */
    change: (json) => gateway.fetch(`/api/users/${id}`, { method: 'PATCH', json }),
  };
}

export const auditLog = async (gateway, filter = {}) =>
  (await gateway.fetch(`/api/audit?${new URLSearchParams(filter)}`)).json();
