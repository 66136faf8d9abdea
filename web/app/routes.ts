import { signal } from '@preact/signals';
import { MAX_MONITORS } from '../../protocol/relay/session-messages.ts';

/** The address after `#/`. */
export interface Route {
  /** Decoded: `['machines', ID]` for a console. */
  readonly path: readonly string[];
  readonly query: URLSearchParams;
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function currentRoute(): Route {
  const [path = '', ...query] = location.hash.slice(1).split('?');
  return { path: path.split('/').filter(Boolean).map(decode), query: new URLSearchParams(query.join('?')) };
}

/** The sign-in link leads to `?open=ID` when there is one machine. An address after its `#` wins. */
function land(): void {
  const only = new URLSearchParams(location.search).get('open');
  if (only === null) return;
  const address = location.hash || `#/machines/${encodeURIComponent(only)}`;
  history.replaceState(null, '', location.pathname + address);
}

land();

export const route = signal(currentRoute());

window.addEventListener('hashchange', () => {
  route.value = currentRoute();
});

export const LIST_HREF = '#/';

/** Set while the page is a visitor's. */
export function invitationInRoute(): string | undefined {
  const [first, invitation = ''] = route.value.path;
  return first === 'join' ? invitation : undefined;
}

/** Undefined if no machine could have it. */
export function monitorInRoute(): number | undefined {
  const monitor = Number(route.value.query.get('monitor') ?? 1);
  return Number.isInteger(monitor) && monitor >= 1 && monitor <= MAX_MONITORS ? monitor : undefined;
}

export const invitationHref = (invitation: string): string => `#/join/${encodeURIComponent(invitation)}`;

/** A visitor's one machine is named by the invitation. */
export function consoleHref(id: string, monitor = 1): string {
  const invitation = invitationInRoute();
  const page = invitation ? invitationHref(invitation) : `#/machines/${encodeURIComponent(id)}`;
  return monitor === 1 ? page : `${page}?monitor=${monitor}`;
}

const withTab = (page: string, tab: string): string => (tab ? `${page}/${tab}` : page);

export const detailsHref = (id: string, tab = ''): string => withTab(`${consoleHref(id)}/details`, tab);

export const hostHref = (id: string, tab = ''): string => withTab(`#/hosts/${encodeURIComponent(id)}`, tab);
