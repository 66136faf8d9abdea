import { signal } from '@preact/signals';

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

export const route = signal(currentRoute());

window.addEventListener('hashchange', () => {
  route.value = currentRoute();
});

export const LIST_HREF = '#/';

export const consoleHref = (id: string, monitor = 1): string =>
  `#/machines/${encodeURIComponent(id)}${monitor === 1 ? '' : `?monitor=${monitor}`}`;

export const detailsHref = (id: string): string => `${consoleHref(id)}/details`;
