import type { OidcSettings } from '../../../config/accounts.ts';

export type Claims = Readonly<Record<string, unknown>>;

/**
 * What a provider says of someone's groups. Many leave an empty claim out, so `missing` means none.
 * With `withheld` and `unreadable`, nobody knows.
 */
export type Groups =
  | { readonly state: 'listed' | 'missing'; readonly names: readonly string[] }
  | { readonly state: 'withheld' | 'unreadable'; readonly names?: undefined };

/** Where a group that is an object has its name. SCIM's are `display` and `value`. */
const NAME_FIELDS = ['name', 'display', 'displayName', 'value', 'id'];

/** Reads the first of these sets of claims that has the configured one. */
export function readGroups(
  sources: readonly Claims[],
  { groupsClaim, groupsSeparator }: Pick<OidcSettings, 'groupsClaim' | 'groupsSeparator'>,
): Groups {
  const claim = sources.map((claims) => valueAt(claims, groupsClaim)).find(isPresent);
  if (claim === undefined) {
    const withheld = sources.some((claims) => withholds(claims, groupsClaim));
    return withheld ? { state: 'withheld' } : { state: 'missing', names: [] };
  }
  const entries = typeof claim === 'string' ? entriesIn(claim, groupsSeparator) : [claim].flat();
  const read = entries.map(namesIn);
  if (read.length > 0 && !read.some(isPresent)) return { state: 'unreadable' };
  return { state: 'listed', names: [...new Set(read.flatMap((names) => names ?? []))].filter(Boolean) };
}

const isPresent = (value: unknown) => value !== undefined && value !== null;
const isObject = (value: unknown): value is Claims =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A path such as `realm_access.roles`. It leads through lists, and a step may have dots in it, as a URL does. */
function valueAt(within: unknown, path: string): unknown {
  if (Array.isArray(within)) {
    const found = within.map((each) => valueAt(each, path)).filter(isPresent);
    return found.length > 0 || within.length === 0 ? found.flat() : undefined;
  }
  if (!isObject(within)) return undefined;
  if (Object.hasOwn(within, path)) return within[path];
  return Object.keys(within)
    .filter((key) => path.startsWith(`${key}.`))
    .map((key) => valueAt(within[key], path.slice(key.length + 1)))
    .find(isPresent);
}

/** Entra's two signs for more groups than fit a token. The first is also OpenID Connect Core 5.6.2. */
const withholds = (claims: Claims, name: string): boolean =>
  isPresent(valueAt(claims._claim_names, name)) || (name === 'groups' && String(claims.hasgroups) === 'true');

/** Text is one group unless it is in brackets or a separator is set: "Sales, Europe" must not make a member of "Sales". */
function entriesIn(text: string, separator: string | undefined): unknown[] {
  const inner = /^\[([^[\]]*)\]$/.exec(text)?.[1];
  try {
    if (text.startsWith('[')) return JSON.parse(text);
  } catch {
    // Cognito writes another provider's list as `[a, b+c]`, each name encoded as in a form.
    if (inner?.includes(',')) return inner.split(',').map((name) => decodeForm(name.trim()));
  }
  return separator ? (inner ?? text).split(separator).map((name) => name.trim()) : [text];
}

const decodeForm = (text: string) => new URLSearchParams(`name=${text.replaceAll('&', '%26')}`).get('name');

const isName = (value: unknown) => typeof value === 'string' || typeof value === 'number';

function namesIn(entry: unknown): string[] | undefined {
  if (isName(entry)) return [String(entry)];
  if (!isObject(entry)) return undefined;
  const name = NAME_FIELDS.map((field) => entry[field]).find(isName);
  if (name !== undefined) return [String(name)];

  // The names are the keys. Zitadel gives each role the organisations in which it holds.
  const isMember = (value: unknown) =>
    value === true || (isObject(value) && Object.values(value).every(isName));
  if (!Object.values(entry).every((value) => value === false || isMember(value))) return undefined;
  return Object.keys(entry).filter((key) => entry[key]);
}
