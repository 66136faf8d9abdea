/** A VM's summary, as the gateway lists it. */
export const vmSummary = (name, fields = {}) => ({
  id: name,
  name,
  kind: 'virtualbox',
  state: 'poweroff',
  host: 'local',
  groups: ['/'],
  osType: 'Debian (64-bit)',
  console: { available: false, reason: 'The VM is not running.' },
  revision: 0,
  ...fields,
});

/** Answers the page's requests for the machine list in the gateway's place. Consoles are left alone. */
export async function scriptList(page, summaries, hosts = []) {
  const machines = new Map(summaries.map((summary) => [summary.id, summary]));
  let socket;
  await page.route('**/api/machines', (route) => route.fulfill({ json: [...machines.values()] }));
  await page.route('**/api/hosts', (route) => route.fulfill({ json: hosts }));
  await page.routeWebSocket('**/api/events', (opened) => {
    socket = opened;
    opened.onMessage(() => opened.send(JSON.stringify({ changed: [], removed: [] })));
    socket.send(JSON.stringify({ changed: [...machines.values()], removed: [] }));
  });
  return {
    update({ changed = [], removed = [] }) {
      for (const summary of changed) machines.set(summary.id, summary);
      for (const id of removed) machines.delete(id);
      socket?.send(JSON.stringify({ changed, removed }));
    },
  };
}
